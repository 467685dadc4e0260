# The system of standby.yaml, with what its fault tree cannot say. The standby function waits, and
# wears less while it does. The monitor does harm only if it fails before the primary is lost.
name: Primary-standby with order
description: A primary and a standby function that share two sensors. All rates are made up.
mission_time: 1000 h
libraries: [textbook]

types:
  Reading:
    type: Transducer
    parameters: {failed_rate: 2e-5, repair_rate: 365 /year, biased_rate: 3e-6, recalibration_rate: 0.005}

components:
  Input: {type: Source, parameters: {failed_rate: 1e-6, repair_rate: 0.5}}
  S1: {type: Reading}
  S2: {type: Reading}
  A1:
    type: Fusion
    parameters: {failed_rate: 1e-4, repair_rate: 0.125}
  A2:
    type: Fusion
    inputs: [monitor, primary]
    ignores: [V-primary]
    malfunctions:
      failed: {rate: 1e-4, repair_rate: 0.125, active: O-primary, dormancy: 0.1}
    deviations:
      O-out: failed OR O-a AND O-b OR PAND(O-monitor, O-primary)
  M: {type: Source, description: The monitor that starts the standby, parameters: {failed_rate: 5e-6}}
  Out: {type: Changeover}

connections:
  - Input.out -> S1.in, S2.in
  - S1.out -> A1.a, A2.a
  - S2.out -> A1.b, A2.b
  - M.out -> A2.monitor
  - A1.out -> Out.primary, A2.primary
  - A2.out -> Out.standby

hazards:
  No output: O-Out.out
  Wrong output: V-Out.out
