name: Fluid systems
description: Tanks, pumps, pipes, valves and cylinders, for hydraulic and process plant.
types:
  Tank:
    description: A reservoir that holds enough for the mission.
    parameters: {empty_rate: unknown, contaminated_rate: unknown, repair_rate: 0}
    outputs: [out]
    malfunctions:
      empty: {rate: empty_rate, repair_rate: repair_rate, description: Has lost its contents}
      contaminated: {rate: contaminated_rate, description: Holds bad fluid}
    deviations:
      O-out: empty
      C-out: "FALSE"
      V-out: contaminated AND NOT empty

  Accumulator:
    description: >-
      A store of pressure that is taken to last for as long as it is needed. Count a lost
      charging supply in `discharged`.
    parameters: {discharged_rate: unknown, low_rate: unknown}
    outputs: [out]
    malfunctions:
      discharged: {rate: discharged_rate, description: Has lost its pressure unnoticed}
      low: {rate: low_rate, description: Holds too little pressure}
    deviations:
      O-out: discharged
      C-out: "FALSE"
      V-out: low AND NOT discharged

  Pump:
    description: Runs while it has power. At rest it is not credited with blocking a flow.
    parameters: {failed_rate: unknown, worn_rate: unknown, repair_rate: 0}
    inputs: [in, power]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Delivers nothing}
      worn: {rate: worn_rate, description: Delivers too little}
    deviations:
      O-out: failed OR O-in OR O-power
      C-out: C-power OR C-in
      V-out: (worn OR V-in OR V-power) AND NOT failed
    loops: {C: least, V: least}

  Pipe:
    description: Carries a flow one way. A burst does not drain what is upstream.
    parameters: {failed_rate: unknown, leaks_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Is burst or blocked}
      leaks: {rate: leaks_rate, description: Loses part of the flow}
    deviations:
      O-out: failed OR O-in
      C-out: C-in
      V-out: (leaks OR V-in) AND NOT failed
    loops: {C: least, V: least}

  Manifold:
    description: >-
      Joins feeds, any one of which must be enough, behind check or shuttle valves. In a ring it
      has pressure only along a path from a source.
    parameters: {burst_rate: unknown, backflow_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      burst: {rate: burst_rate, repair_rate: repair_rate, description: Holds no pressure}
      backflow: {rate: backflow_rate, description: Lets the flow escape into a dead feed}
    deviations:
      O-out: burst OR ALL(O-in) OR backflow AND ANY(O-in)
      C-out: C-in
      V-out: V-in AND NOT burst
    loops: {O: greatest, C: least, V: least}

  ShutoffValve:
    description: >-
      Normally closed, and fully open while commanded. Its `in` is taken to be under pressure
      whenever it opens unbidden.
    parameters: {stuck_closed_rate: unknown, stuck_open_rate: unknown, repair_rate: 0}
    inputs: [in, command]
    outputs: [out]
    malfunctions:
      stuck_closed: {rate: stuck_closed_rate, repair_rate: repair_rate, description: Does not open}
      stuck_open: {rate: stuck_open_rate, description: Does not close}
    deviations:
      O-out: stuck_closed OR O-in OR O-command OR V-command
      C-out: stuck_open OR C-command OR V-command
      V-out: V-in AND NOT stuck_closed
    ignores: [C-in]
    loops: {C: least, V: least}

  ControlValve:
    description: >-
      Meters a flow in proportion to its command, and closes without one. Its `in` is taken to be
      under pressure whenever it opens unbidden.
    parameters: {stuck_closed_rate: unknown, stuck_open_rate: unknown, repair_rate: 0}
    inputs: [in, command]
    outputs: [out]
    malfunctions:
      stuck_closed: {rate: stuck_closed_rate, repair_rate: repair_rate, description: Does not open}
      stuck_open: {rate: stuck_open_rate, description: Stays partly or fully open}
    deviations:
      O-out: stuck_closed OR O-in OR O-command
      C-out: stuck_open OR C-command OR V-command
      V-out: (stuck_open OR V-in OR V-command) AND NOT stuck_closed
    ignores: [C-in]
    loops: {C: least, V: least}

  Cylinder:
    description: Turns pressure into force, as in a brake.
    parameters: {failed_rate: unknown, worn_rate: unknown, binds_rate: unknown, repair_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no force}
      worn: {rate: worn_rate, description: Gives too little force}
      binds: {rate: binds_rate, description: Does not release}
    deviations:
      O-out: failed OR O-in
      C-out: binds OR C-in
      V-out: (worn OR V-in) AND NOT failed
    loops: {C: least, V: least}
