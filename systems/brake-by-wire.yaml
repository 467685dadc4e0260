# All rates in this file are made up. It describes no real car.
# Three pedal sensors are voted, and one of two computers sends the demand to four wheel units.
# Each unit closes a loop round its own clamping force. Each power bus feeds one diagonal.
name: Brake-by-wire car
description: Four electric wheel brakes with force feedback. All rates are made up.
mission_time: 400 h # driving time between services
libraries: [signals, electrical, fluid, patterns]
parameters:
  workshop: 0.1 /h # a failure that shows is repaired after about 10 h of driving

types:
  CarBattery:
    type: Battery
    parameters: {failed_rate: 1e-5, flat_rate: 2e-5, weak_rate: 1e-7, repair_rate: workshop}
  PowerBus:
    type: Busbar
    parameters: {shorted_rate: 2e-7, repair_rate: workshop}
  Converter:
    type: PowerSupply
    parameters: {failed_rate: 3e-6, drifted_rate: 1e-8, repair_rate: workshop}
  Wire:
    type: Link
    parameters: {broken_rate: 1e-6, distorts_rate: 5e-9, repair_rate: workshop}
  Transducer:
    type: Sensor
    parameters: {failed_rate: 4e-6, biased_rate: 2e-7, spurious_rate: 3e-8, repair_rate: workshop}
  Computer:
    type: ComparatorPair
    parameters:
      lane_failed_rate: 5e-6
      lane_wrong_rate: 4e-7
      common_error_rate: 1e-9
      blind_rate: 6e-8
      false_trip_rate: 7e-7
      repair_rate: workshop

  WheelUnit:
    description: An electric brake that controls its own clamping force
    inputs: [demand, power]
    outputs: [force]
    components:
      Feed: {type: Cable, parameters: {open_rate: 8e-7, repair_rate: workshop}}
      Supply: {type: Converter}
      Inverter: {type: Converter}
      Stub: {type: Wire}
      Controller:
        type: Processor
        parameters: {failed_rate: 6e-6, wrong_rate: 5e-8, spurious_rate: 1e-8, repair_rate: workshop}
      Motor:
        type: Actuator
        parameters: {failed_rate: 7e-6, degraded_rate: 9e-7, runaway_rate: 2e-8, repair_rate: workshop}
      Caliper:
        type: Cylinder
        parameters: {failed_rate: 5e-7, worn_rate: 2e-6, binds_rate: 4e-8, repair_rate: workshop}
      Gauge: {type: Transducer}
      Feedback: {type: Wire}
    connections:
      - power -> Feed.in
      - Feed.out -> Supply.in, Inverter.in
      - Supply.out -> Controller.power, Gauge.power
      - Inverter.out -> Motor.power
      - demand -> Stub.in
      - Stub.out, Feedback.out -> Controller.in
      - Controller.out -> Motor.command
      - Motor.out -> Caliper.in
      - Caliper.out -> force, Gauge.in
      - Gauge.out -> Feedback.in

components:
  Driver: {type: Environment}
  Alternator:
    type: PowerSource
    parameters: {failed_rate: 4e-5, unsteady_rate: 2e-8, repair_rate: workshop}
  BatteryA: {type: CarBattery}
  BatteryB: {type: CarBattery}
  BusA: {type: PowerBus}
  BusB: {type: PowerBus}
  Pedal1: {type: Transducer}
  Pedal2: {type: Transducer}
  Pedal3: {type: Transducer}
  Vote:
    type: Voter
    parameters: {failed_rate: 1e-8, wrong_rate: 1e-9, repair_rate: workshop}
  ComputerA: {type: Computer}
  ComputerB: {type: Computer}
  Select:
    type: StandbySwitch
    parameters: {failed_rate: 1e-8, blind_rate: 1e-7, stuck_rate: 2e-7, false_alarm_rate: 3e-7, repair_rate: workshop}
  Network:
    type: DataBus
    parameters: {failed_rate: 3e-8, noisy_rate: 6e-8, undetected_rate: 1e-10, repair_rate: workshop}
  FrontLeft: {type: WheelUnit}
  FrontRight: {type: WheelUnit}
  RearLeft: {type: WheelUnit}
  RearRight: {type: WheelUnit}

connections:
  - Alternator.out, BatteryA.out -> BusA.in
  - Alternator.out, BatteryB.out -> BusB.in
  - BusA.out -> Pedal1.power, ComputerA.power, FrontLeft.power, RearRight.power
  - BusB.out -> Pedal2.power, ComputerB.power, FrontRight.power, RearLeft.power
  - BusA.out -> Pedal3.power
  - Driver.out -> Pedal1.in, Pedal2.in, Pedal3.in
  - Pedal1.out, Pedal2.out, Pedal3.out -> Vote.in
  - Vote.out -> ComputerA.in, ComputerB.in
  - ComputerA.out -> Select.primary
  - ComputerB.out -> Select.standby
  - Select.out -> Network.in
  - Network.out -> FrontLeft.demand, FrontRight.demand, RearLeft.demand, RearRight.demand

conditions:
  left_lost: O-FrontLeft.force AND O-RearLeft.force
  right_lost: O-FrontRight.force AND O-RearRight.force

hazards:
  No braking: {logic: left_lost AND right_lost, severity: 4}
  Braking on one side only: {logic: left_lost XOR right_lost, severity: 3}
  Unwanted braking:
    logic: ANY(C-FrontLeft.force, C-FrontRight.force, C-RearLeft.force, C-RearRight.force)
    severity: 3
