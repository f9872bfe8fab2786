#pragma once

#include <array>
#include <cstdint>

#include "core/record.hpp"

namespace stationkeep {

enum class Mode : std::uint8_t {
  standby,   ///< Every actuator is off.
  detumble,  ///< The attitude actuators stop the body's rotation.
  acquire,   ///< The body turns to its target and holds it, without orbit thrust.
  mission,   ///< The body points, and every thruster may fire.
  safe       ///< The magnetorquers work, and so do the wheels under a `sun_safe_mode`.
};

inline constexpr std::array kModeNames{"standby", "detumble", "acquire", "mission", "safe"};

/// Whether the wheels and the attitude thrusters work in this mode.
[[nodiscard]] inline bool controls_attitude(Mode mode) {
  return mode != Mode::standby && mode != Mode::safe;
}

SK_MESSAGE(ModeStatus, "The mode that every task is to follow.",
           (Integer, mode, "", "", "0 standby, 1 detumble, 2 acquire, 3 mission, 4 safe"),
           (Integer, goal, "", "", "The number of the mode last commanded; at first, mission"));

SK_MESSAGE(SunSafeStatus, "What the safe mode on the Sun sees and does.",
           (Integer, state, "", "",
            "0 standing by, 1 detumbling, 2 pointing with the wheels, 3 spinning without them"),
           (Vector3, to_sun, "", "body", "Unit vector to the Sun; zero if it sees no Sun"),
           (Vector3, rate_rad_s, "rad/s", "body", "The rate, from the Sun and the magnetic field"),
           (Integer, is_unfinished, "", "",
            "1 while it has wheels that have not yet shown that they work, else 0"));

SK_NOTICE(AttitudeAuthority,
          "What a controller's actuators can still do. It is sent when that changes.",
          (Integer, has_actuators, "", "", "1 if the controller runs and has any actuator left"),
          (Integer, spans_three_axes, "", "",
           "1 if they can turn the body either way about any axis"));

SK_NOTICE(MissionPhase, "The mission's phase. It is sent as each one begins.",
          (Integer, phase, "", "",
           "Its number, from 0; the number of phases once the last is over"),
          (Integer, cause, "", "",
           "What ended the one before: 0 none, 1 a time, 2 an event, 3 a condition, 4 a command"));

SK_NOTICE(AttitudeGrant, "Which task sets the attitude target. It is sent at each change.",
          (Integer, input, "", "", "The attitude arbiter's winning input, from 1; 0 for none"));

}  // namespace stationkeep
