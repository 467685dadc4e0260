"""A chain's probabilities at any times, by uniformisation (Jensen, 1953).

Only sums and products of positive numbers occur, so a small probability keeps its digits. A small
or stiff chain is squared as a dense matrix (`squaring`), and a large one is stepped as a sparse
one (`series`). `course` chooses between them.

Every state is taken to move at the same *pace*, that of the fastest, with moves that lead nowhere
making up the rest. The number of moves in a time then has a Poisson distribution, and the result
is the mean of the states after each number. Between two *spans*, tests move some states at once.

With many spans, a chain of middle size takes from both ways. Dense matrices carry it from test to
test, and what each state adds to the sums after each number of moves is found once for all spans.
"""
