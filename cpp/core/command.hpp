#pragma once

#include <cstdint>

#include "core/record.hpp"

namespace stationkeep {

inline constexpr int kMaxCommandValues = 8;

SK_NOTICE(
    Command,
    "A command from the ground, on the topic `commands`. It is held until the time in its stamp.",
    (Integer, id, "", "", "The sender's number for it, which the answering event carries"),
    (Integer, kind, "", "",
     "2 sets a parameter, 3 enables a task and 4 marks a sensor. A command that a task declares is "
     "1000 (t + 1) + c, for command c of task t, both from 0. Those that have a number of their "
     "own also take that, and then go to the first task that declares them"),
    (Integer, target, "", "",
     "The number of the task or the input; or a declared command's first whole-number argument"),
    (Integer, item, "", "",
     "The parameter's number; 1 for enabled or healthy, else 0; or a declared command's time, or "
     "else its second whole-number argument"),
    (Integer, count, "", "", "How many of the values count"),
    (Vector<kMaxCommandValues>, values, "", "",
     "A parameter's new values, or a declared command's other arguments in their order"));

/// The commands that the core carries out itself.
inline constexpr Integer kSetParameter = 2;
inline constexpr Integer kEnableTask = 3;
inline constexpr Integer kMarkSensor = 4;
/// How many kinds are set aside for the commands of each task.
inline constexpr Integer kKindsPerTask = 1000;

/// What became of a command. A refused one changes nothing.
enum class Answer : std::uint8_t {
  done,
  not_taken,
  no_such_target,
  wrong_count,
  out_of_range,
  fixed,
  conflict,
  unable
};

}  // namespace stationkeep
