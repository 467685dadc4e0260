name: Signals
description: Sensors, processors, links and actuators.
types:
  Environment:
    description: >-
      What lies outside the analysis and is taken never to deviate: a demand, a measured
      quantity, or a supply that is out of scope.
    outputs: [out]
    deviations:
      O-out: "FALSE"
      C-out: "FALSE"
      V-out: "FALSE"

  Sensor:
    description: Turns the quantity at `in` into a signal. A dead sensor gives no wrong reading.
    parameters: {failed_rate: unknown, biased_rate: unknown, spurious_rate: unknown, repair_rate: 0}
    inputs: [in, power]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no signal}
      biased: {rate: biased_rate, description: Reads high or low}
      spurious: {rate: spurious_rate, description: Signals what is not there}
    conditions:
      dead: failed OR O-power
    deviations:
      O-out: dead OR O-in
      C-out: spurious OR C-in
      V-out: (biased OR V-in OR V-power) AND NOT dead
    ignores: [C-power]
    loops: {O: least, C: least, V: least}

  Processor:
    description: Computes a command from every source at `in`. It needs them all, and checks none.
    parameters: {failed_rate: unknown, wrong_rate: unknown, spurious_rate: unknown, repair_rate: 0}
    inputs: [in, power]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Halts}
      wrong: {rate: wrong_rate, description: Computes a wrong or stale result}
      spurious: {rate: spurious_rate, description: Commands without a demand}
    conditions:
      dead: failed OR O-power
    deviations:
      O-out: dead OR O-in
      C-out: spurious OR C-in
      V-out: (wrong OR V-in OR V-power) AND NOT dead
    ignores: [C-power]
    loops: {O: least, C: least, V: least}

  Actuator:
    description: >-
      Acts in proportion to its command, and rests without one. A wrong command may also make it
      act when it should rest.
    parameters: {failed_rate: unknown, degraded_rate: unknown, runaway_rate: unknown, repair_rate: 0}
    inputs: [command, power]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Does not act}
      degraded: {rate: degraded_rate, description: Acts too much or too little}
      runaway: {rate: runaway_rate, description: Acts unbidden or does not release}
    deviations:
      O-out: failed OR O-command OR O-power
      C-out: runaway OR C-command OR V-command
      V-out: (degraded OR V-command OR V-power) AND NOT failed
    ignores: [C-power]
    loops: {O: least, C: least, V: least}

  Link:
    description: A wire or mechanical linkage, with no check on what it carries.
    parameters: {broken_rate: unknown, distorts_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      broken: {rate: broken_rate, repair_rate: repair_rate, description: Carries nothing}
      distorts: {rate: distorts_rate, description: Alters the signal or adds one}
    deviations:
      O-out: broken OR O-in
      C-out: C-in
      V-out: (distorts OR V-in) AND NOT broken
    loops: {C: least, V: least}

  DataBus:
    description: >-
      A shared medium with checked messages. It drops what it corrupts, unless the check misses
      the error, and a sender that babbles may jam it. Receivers are taken to need every sender.
    parameters: {failed_rate: unknown, noisy_rate: unknown, undetected_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Carries nothing}
      noisy: {rate: noisy_rate, repair_rate: repair_rate, description: Corrupts and drops messages}
      undetected: {rate: undetected_rate, description: Corrupts messages and passes them as good}
    deviations:
      O-out: failed OR noisy OR O-in OR C-in
      C-out: C-in
      V-out: (undetected OR V-in) AND NOT failed
    loops: {O: least, C: least, V: least}
