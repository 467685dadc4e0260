name: Textbook blocks
description: >-
  The blocks of the examples of Sharvia and Papadopoulos (2008) and of Andrews and Beeson (2003).
  They know only the classes of those papers, so they warn when another class reaches them.
types:
  Source:
    description: Gives its output unless it has failed.
    parameters: {failed_rate: unknown, repair_rate: 0}
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no output}
    deviations:
      O-out: failed

  Transducer:
    description: Passes a reading on. Its bias counts whether or not the reading is present.
    parameters: {failed_rate: unknown, biased_rate: unknown, repair_rate: 0, recalibration_rate: 0}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no reading}
      biased: {rate: biased_rate, repair_rate: recalibration_rate, description: Reads wrongly}
    deviations:
      O-out: failed OR O-in
      V-out: biased

  Fusion:
    description: >-
      Computes one result from two readings. With one of them the result is wrong, and with
      neither there is none.
    parameters: {failed_rate: unknown, repair_rate: 0}
    inputs: [a, b]
    outputs: [out]
    malfunctions:
      failed: {rate: failed_rate, repair_rate: repair_rate, description: Gives no result}
    deviations:
      O-out: failed OR O-a AND O-b
      V-out: (O-a XOR O-b) OR V-a OR V-b

  StandbyFusion:
    type: Fusion
    description: A Fusion that runs only once it has been started.
    inputs: [start]
    deviations:
      O-out: failed OR O-start OR O-a AND O-b

  Changeover:
    description: Takes the standby when the primary is absent. It never fails itself.
    inputs: [primary, standby]
    outputs: [out]
    deviations:
      O-out: O-primary AND O-standby
      V-out: V-primary OR O-primary AND V-standby

  Detector:
    description: Signals a demand, and fails to with a fixed probability.
    parameters: {failed_probability: unknown}
    outputs: [out]
    malfunctions:
      failed: {probability: failed_probability, description: Misses the demand}
    deviations:
      O-out: failed

  Stage:
    description: Acts on a signal from any of its sources, and fails to with a fixed probability.
    parameters: {failed_probability: unknown}
    inputs: [in]
    outputs: [out]
    malfunctions:
      failed: {probability: failed_probability, description: Does not act}
    deviations:
      O-out: failed OR ALL(O-in)
