#pragma once

#include <string>

#include "core/command.hpp"

namespace stationkeep::fuzz {

/// A parameter file with every keyword, for a core that is quick to build.
[[nodiscard]] inline std::string small_core_text() {
  return "stationkeep-parameters 1\ninput 19 commands Command " + std::to_string(sizeof(Command)) +
         R"(
input 20 wheel_speeds WheelSpeeds 128
task sum wheel_momentum 1000 0
parameter sum wheel_axes 0 0 1
parameter sum wheel_inertias_kg_m2 0.5  # A comment.
connect sum wheel_command
output 21 wheel_momentum 4
output 22 frame_timing 4
output 23 events 8
start 5000
)";
}

}  // namespace stationkeep::fuzz
