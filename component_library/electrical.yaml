name: Electrical supply
description: Sources, converters, cables, busbars and switchgear.
types:
  PowerSource:
    description: A grid connection, generator or engine drive.
    parameters: {failed_rate: unknown, unsteady_rate: unknown, repair_rate: 0}
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no usable power}
      unsteady: {rate: unsteady_rate, description: Runs out of tolerance}
    deviations:
      O-out: failed
      C-out: "FALSE"
      V-out: unsteady AND NOT failed

  Battery:
    description: >-
      A store that is taken to last for as long as it is needed. Count a lost charger, or too
      little capacity, in `flat`.
    parameters: {failed_rate: unknown, flat_rate: unknown, weak_rate: unknown, repair_rate: 0}
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Has an open or shorted cell}
      flat: {rate: flat_rate, description: Has lost its charge unnoticed}
      weak: {rate: weak_rate, description: Sags under load}
    deviations:
      O-out: failed OR flat
      C-out: "FALSE"
      V-out: weak AND NOT O-out

  PowerSupply:
    description: A converter or transformer. It is not credited with correcting a bad input.
    parameters: {failed_rate: unknown, drifted_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no usable power}
      drifted: {rate: drifted_rate, description: Runs out of tolerance}
    deviations:
      O-out: failed OR O-in
      C-out: C-in
      V-out: (drifted OR V-in) AND NOT failed
    loops: {C: least, V: least}

  Cable:
    description: Carries power one way. A short circuit counts as `open`, once it is cleared.
    parameters: {open_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      open: {rate: open_rate, repair_rate: repair_rate, description: Carries nothing}
    deviations:
      O-out: open OR O-in
      C-out: C-in
      V-out: V-in AND NOT open
    loops: {C: least, V: least}

  Busbar:
    description: >-
      Joins feeds, any one of which must be able to carry the whole load. In a ring it is live
      only along a path from a source. Its short circuit is taken to be cleared, and so does not
      spread to its feeds.
    parameters: {shorted_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      shorted: {rate: shorted_rate, repair_rate: repair_rate, description: Has a short circuit}
    deviations:
      O-out: shorted OR ALL(O-in)
      C-out: C-in
      V-out: V-in AND NOT shorted
    loops: {O: greatest, C: least, V: least}

  Breaker:
    description: >-
      Normally closed, and opens on the signal at `trip`. Commission at `out` is power that stays
      on when it should have been cut.
    parameters: {opens_rate: unknown, stuck_rate: unknown, repair_rate: 0}
    inputs: [in, trip]
    outputs: [out]
    malfunctions:
      opens: {rate: opens_rate, repair_rate: repair_rate, description: Opens with no trip}
      stuck: {rate: stuck_rate, description: Does not open on a trip}
    deviations:
      O-out: opens OR O-in OR C-trip OR V-trip
      C-out: stuck OR O-trip OR V-trip OR C-in
      V-out: V-in AND NOT opens
    loops: {C: least, V: least}

  TieBreaker:
    description: >-
      A normally closed tie that conducts both ways between two busbars. Wire each busbar's `out`
      to its `from_` port, and its `to_` port back to that busbar's `in`.
    parameters: {opens_rate: unknown, repair_rate: 0}
    inputs: [from_a, from_b]
    outputs: [to_a, to_b]
    malfunctions:
      opens: {rate: opens_rate, repair_rate: repair_rate, description: Conducts neither way}
    deviations:
      O-to_a: opens OR O-from_b
      O-to_b: opens OR O-from_a
      C-to_a: C-from_b
      C-to_b: C-from_a
      V-to_a: V-from_b AND NOT opens
      V-to_b: V-from_a AND NOT opens
    loops: {O: greatest, C: least, V: least}

  Relay:
    description: >-
      Normally open, and closed while commanded. Its `in` is taken to be live whenever it
      closes unbidden.
    parameters: {stuck_open_rate: unknown, welded_rate: unknown, repair_rate: 0}
    inputs: [in, command]
    outputs: [out]
    malfunctions:
      stuck_open: {rate: stuck_open_rate, repair_rate: repair_rate, description: Does not close}
      welded: {rate: welded_rate, description: Does not open}
    deviations:
      O-out: stuck_open OR O-in OR O-command OR V-command
      C-out: welded OR C-command OR V-command
      V-out: V-in AND NOT stuck_open
    ignores: [C-in]
    loops: {C: least, V: least}
