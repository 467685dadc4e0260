name: Fault tolerance patterns
description: Voters, comparators, standby switches, watchdogs and interlocks.
types:
  Voter:
    description: >-
      A k-of-n vote on the n sources at `in`: the output follows the k-th highest of them. A source
      with two deviations at once counts twice, which errs on the safe side.
    parameters: {k: 2, failed_rate: unknown, wrong_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no output}
      wrong: {rate: wrong_rate, description: Gives an output that is not the vote's}
    conditions:
      outvoted: ATLEAST(k, V-in) OR ANY(V-in) AND ATLEAST(SOURCES(in) - k + 1, O-in, V-in)
    deviations:
      O-out: failed OR ATLEAST(SOURCES(in) - k + 1, O-in)
      C-out: wrong OR ANY(C-in) AND ATLEAST(k, C-in, V-in)
      V-out: (wrong OR outvoted) AND NOT failed
    loops: {O: least, C: least, V: least}

  ComparatorPair:
    description: >-
      A command lane and a monitor lane that compute from the same input, and fall silent when
      they differ. It cannot see a bad input or an error that both lanes make. Two wrong lanes
      may differ or agree, so they count for both outcomes.
    parameters:
      lane_failed_rate: unknown
      lane_wrong_rate: unknown
      common_error_rate: unknown
      blind_rate: unknown
      false_trip_rate: unknown
      repair_rate: 0
    inputs: [in, power]
    outputs: [out]
    malfunctions:
      command_failed: {rate: lane_failed_rate, repair_rate: repair_rate, description: The command lane halts}
      monitor_failed: {rate: lane_failed_rate, repair_rate: repair_rate, description: The monitor lane halts}
      command_wrong: {rate: lane_wrong_rate, description: The command lane computes wrongly}
      monitor_wrong: {rate: lane_wrong_rate, description: The monitor lane computes wrongly}
      common_error: {rate: common_error_rate, description: Both lanes make the same error}
      blind: {rate: blind_rate, description: The comparator passes any output}
      false_trip: {rate: false_trip_rate, repair_rate: repair_rate, description: The comparator cuts a good output}
    conditions:
      dead: command_failed OR false_trip OR O-power
      lanes_differ: command_wrong OR monitor_wrong OR monitor_failed
      escapes: common_error OR command_wrong AND (blind OR monitor_wrong)
    deviations:
      O-out: dead OR O-in OR lanes_differ AND NOT blind
      C-out: C-in
      V-out: (escapes OR V-in OR V-power) AND NOT dead
    ignores: [C-power]
    loops: {O: least, C: least, V: least}

  StandbySwitch:
    description: >-
      Passes on the primary until its monitor finds it absent, and then the standby. The monitor
      does not see wrong values. A false alarm is never credited with avoiding a bad primary.
    parameters:
      failed_rate: unknown
      blind_rate: unknown
      stuck_rate: unknown
      false_alarm_rate: unknown
      repair_rate: 0
    inputs: [primary, standby]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Passes on neither input}
      blind: {rate: blind_rate, description: The monitor misses the loss of the primary}
      stuck: {rate: stuck_rate, description: Does not change over}
      false_alarm: {rate: false_alarm_rate, repair_rate: repair_rate, description: Leaves a good primary}
    conditions:
      # Neither `blind` nor `stuck` rules this out: they may have come after the changeover.
      on_standby: O-primary OR false_alarm
    deviations:
      O-out: failed OR O-primary AND (blind OR stuck) OR on_standby AND O-standby
      C-out: C-primary OR on_standby AND C-standby
      V-out: (V-primary OR on_standby AND V-standby) AND NOT failed
    loops: {C: least, V: least}

  StandbyPair:
    description: >-
      A duty unit, and a spare that fails at `dormancy` times its rate until the duty unit stops: 0
      if it is cold. The switch-over fails on demand with `stuck_probability`, which is decided
      once for the mission.
    parameters:
      failed_rate: unknown
      dormancy: unknown
      stuck_probability: unknown
      repair_rate: 0
      spare_repair_rate: 0
    inputs: [in]
    outputs: [out]
    malfunctions:
      duty_failed: {rate: failed_rate, repair_rate: repair_rate, description: The duty unit stops}
      spare_failed:
        rate: failed_rate
        repair_rate: spare_repair_rate
        active: duty_failed
        dormancy: dormancy
        description: The spare stops, or will not start
      stuck: {probability: stuck_probability, description: Does not change over}
    deviations:
      O-out: duty_failed AND (stuck OR spare_failed) OR O-in
      C-out: C-in
      V-out: V-in
    loops: {O: least, C: least, V: least}

  Watchdog:
    description: >-
      Raises an alarm when the unit at `in` falls silent. Omission at `alarm` means that the unit
      deviates and nobody is told, as is always so for a unit that runs on and is wrong.
    parameters: {blind_rate: unknown, false_alarm_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [alarm]
    malfunctions:
      blind: {rate: blind_rate, description: Raises no alarm}
      false_alarm: {rate: false_alarm_rate, repair_rate: repair_rate, description: Raises an alarm with no cause}
    deviations:
      O-alarm: blind AND O-in OR V-in OR C-in
      C-alarm: false_alarm
    loops: {O: least, C: least}

  Interlock:
    description: >-
      Passes `in` only while it has the `permit`, which must be withheld whenever the output is
      unwanted. Put it after the relay, valve or actuator that it guards.
    parameters: {blocks_rate: unknown, bypassed_rate: unknown, repair_rate: 0}
    inputs: [in, permit]
    outputs: [out]
    malfunctions:
      blocks: {rate: blocks_rate, repair_rate: repair_rate, description: Blocks despite the permit}
      bypassed: {rate: bypassed_rate, description: Passes without the permit}
    deviations:
      O-out: blocks OR O-in OR O-permit OR V-permit
      C-out: (C-in OR V-in) AND (bypassed OR C-permit OR V-permit)
      V-out: V-in AND NOT blocks
    loops: {C: least, V: least}
