#pragma once

#include "core/record.hpp"

namespace stationkeep {

/// The most wheels, thrusters or magnetorquers, of each kind, that a message has room for.
inline constexpr int kMaxActuators = 16;
/// One value for each actuator of a kind, in the vehicle's order; the rest are zero.
using PerActuator = Vector<kMaxActuators>;

SK_MESSAGE(ThrustRequest, "A continuous thrust that a control law wants, until it says otherwise.",
           (Integer, thruster, "", "", "Which thruster"),
           (double, thrust_N, "N", "", "Thrust; zero or less is off"));

SK_NOTICE(BurnRequest, "One burn, to start at once.", (Integer, thruster, "", "", "Which thruster"),
          (double, thrust_N, "N", "", "Thrust"), (double, duration_s, "s", "", "Length"));

SK_MESSAGE(TorqueRequest, "The torque that attitude control wants from the wheels.",
           (Vector3, torque_N_m, "N m", "body", "Torque on the body"));

SK_MESSAGE(ThrusterCommand, "What the thrusters are to do. It replaces the previous command.",
           (PerActuator, thrust_N, "N", "", "Each thruster's thrust"),
           (PerActuator, on_time_s, "s", "", "After this long the thruster shuts itself off"));

SK_MESSAGE(WheelCommand, "What the wheels are to do, until the next command.",
           (PerActuator, torque_N_m, "N m", "wheel axes",
            "Motor torque on each rotor; the body takes the opposite"));

SK_MESSAGE(MagnetorquerCommand, "What the magnetorquers are to do, until the next command.",
           (PerActuator, dipole_A_m2, "A m^2", "rod axes", "Each rod's dipole"),
           (Vector3, expected_torque_N_m, "N m", "body", "Their torque in the measured field"));

}  // namespace stationkeep
