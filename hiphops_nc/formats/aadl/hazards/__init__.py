"""The top events of an AADL model: which there are, and what the annex says of each."""
