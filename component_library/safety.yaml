name: Functional safety
description: Elements of IEC 61508 safety functions, and a part with an ISO 26262 safety mechanism.
types:
  SafetySensor:
    description: >-
      Signals the demand at `in`. Omission is the dangerous failure, and a detected one lasts until
      it is repaired. Its own safe failures, which trip, are not modelled.
    parameters: &element
      dangerous_rate: unknown
      coverage: 0
      proof_interval: unknown
      proof_coverage: 100 %
      repair_time: unknown
    malfunctions: &failures
      detected:
        rate: dangerous_rate * coverage
        mttr: repair_time
        description: Fails dangerously, and the diagnostics say so
      undetected:
        rate: dangerous_rate * (1 - coverage) * proof_coverage
        test_interval: proof_interval
        mttr: repair_time
        description: Fails dangerously until the next proof test
      missed:
        rate: dangerous_rate * (1 - coverage) * (1 - proof_coverage)
        description: Fails dangerously, and no test finds it
    inputs: [in]
    outputs: [out]
    deviations:
      O-out: detected OR undetected OR missed OR O-in OR V-in
      C-out: C-in OR V-in
    loops: {O: least, C: least, V: least}

  LogicSolver:
    description: >-
      Trips when k of the sources at `in` do. It fails as a SafetySensor does, and a wrong value
      may hold a trip back or cause one.
    parameters: {<<: *element, k: 1}
    malfunctions: *failures
    inputs: [in]
    outputs: [out]
    deviations:
      O-out: detected OR undetected OR missed OR ATLEAST(SOURCES(in) - k + 1, O-in, V-in)
      C-out: ATLEAST(k, C-in, V-in)
    loops: {O: least, C: least, V: least}

  FinalElement:
    description: >-
      A valve or a breaker that brings the safe state about. It fails as a SafetySensor does.
    parameters: *element
    malfunctions: *failures
    inputs: [command]
    outputs: [out]
    deviations:
      O-out: detected OR undetected OR missed OR O-command OR V-command
      C-out: C-command OR V-command
    loops: {O: least, C: least, V: least}

  ChannelPair:
    description: >-
      Two equal sensors, solvers or final elements, of which k must act: 1oo2 or 2oo2. `beta` of
      their undetected failures, and `beta_detected` of the others, take both. `voting_factor`
      multiplies both shares.
    parameters: {<<: *element, k: 1, beta: unknown, beta_detected: unknown, voting_factor: 1}
    inputs: [in]
    outputs: [out]
    components:
      A: &channel
        type: SafetySensor
        parameters:
          dangerous_rate: dangerous_rate
          coverage: coverage
          proof_interval: proof_interval
          proof_coverage: proof_coverage
          repair_time: repair_time
      B: *channel
    connections: ["in -> A.in, B.in"]
    common_causes:
      all_detected: {members: [A.detected, B.detected], beta: beta_detected * voting_factor}
      all_undetected: {members: [A.undetected, B.undetected], beta: beta * voting_factor}
      all_missed: {members: [A.missed, B.missed], beta: beta * voting_factor}
    deviations:
      O-out: ATLEAST(3 - k, O-A.out, O-B.out)
      C-out: C-A.out
    loops: {O: least, C: least, V: least}

  ChannelTriple:
    description: >-
      The same with three channels: 1oo3, 2oo3 or 3oo3. A common failure takes all three. Where `beta`
      is that of a pair, give a `voting_factor`: the PDS method has 2.0 for 2oo3.
    parameters: {<<: *element, k: 2, beta: unknown, beta_detected: unknown, voting_factor: 1}
    inputs: [in]
    outputs: [out]
    components:
      A: *channel
      B: *channel
      C: *channel
    connections: ["in -> A.in, B.in, C.in"]
    common_causes:
      all_detected:
        members: [A.detected, B.detected, C.detected]
        beta: beta_detected * voting_factor
      all_undetected:
        members: [A.undetected, B.undetected, C.undetected]
        beta: beta * voting_factor
      all_missed: {members: [A.missed, B.missed, C.missed], beta: beta * voting_factor}
    deviations:
      O-out: ATLEAST(4 - k, O-A.out, O-B.out, O-C.out)
      C-out: C-A.out
    loops: {O: least, C: least, V: least}

  TrippingSensor:
    type: SafetySensor
    description: >-
      A SafetySensor that calls for the trip as soon as it detects a failure of its own. That
      failure gives commission until it is repaired, and no omission.
    deviations:
      O-out: undetected OR missed OR O-in OR V-in
      C-out: detected OR C-in OR V-in

  TrippingSolver:
    type: LogicSolver
    description: A LogicSolver that trips as soon as it detects a failure of its own.
    deviations:
      O-out: undetected OR missed OR ATLEAST(SOURCES(in) - k + 1, O-in, V-in)
      C-out: detected OR ATLEAST(k, C-in, V-in)

  TrippingElement:
    type: FinalElement
    description: >-
      A FinalElement whose detected failure brings the safe state about at once. That takes some
      means other than the failed part, and the means is taken never to fail.
    deviations:
      O-out: undetected OR missed OR O-command OR V-command
      C-out: detected OR C-command OR V-command

  TrippingPair:
    type: ChannelPair
    description: A ChannelPair in which a channel that detects a failure votes for the trip.
    components:
      A: &tripping {<<: *channel, type: TrippingSensor}
      B: *tripping
    deviations:
      C-out: ATLEAST(k, C-A.out, C-B.out)

  TrippingTriple:
    type: ChannelTriple
    description: A ChannelTriple in which a channel that detects a failure votes for the trip.
    components:
      A: *tripping
      B: *tripping
      C: *tripping
    deviations:
      C-out: ATLEAST(k, C-A.out, C-B.out, C-C.out)

  CoveredPart:
    description: >-
      A part whose safety mechanism turns `coverage` of its wrong outputs into silence.
      `latent_coverage` of the mechanism's own faults are revealed, which counts in the LFM and
      earns no credit in the PMHF.
    parameters:
      failure_rate: unknown
      safe_share: 0
      coverage: 0
      mechanism_rate: unknown
      latent_coverage: 0
    inputs: [in]
    outputs: [out]
    malfunctions:
      harmless: {rate: failure_rate * safe_share, safe: true, description: Fails with no effect}
      residual:
        rate: failure_rate * (1 - safe_share) * (1 - coverage)
        description: Goes wrong in a way that the mechanism misses
      covered:
        rate: failure_rate * (1 - safe_share) * coverage
        revealed: 100 %
        description: Goes wrong in a way that the mechanism sees
      mechanism_failed:
        rate: mechanism_rate
        revealed: latent_coverage
        description: The mechanism sees nothing
    deviations:
      O-out: covered OR O-in
      C-out: C-in
      V-out: residual OR covered AND mechanism_failed OR V-in
    loops: {O: least, C: least, V: least}

  LatchingPart:
    type: CoveredPart
    description: >-
      A CoveredPart that stays silent once its mechanism has seen a fault. So the mechanism's own
      failure counts only if it comes first.
    deviations:
      V-out: residual OR PAND(mechanism_failed, covered) OR V-in
