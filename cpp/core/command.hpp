#pragma once

#include <cstdint>

#include "core/record.hpp"

namespace stationkeep {

inline constexpr int kMaxCommandValues = 8;

SK_NOTICE(
    Command,
    "An order from the ground, on the topic `commands`. It is held until its stamp's time.",
    (Integer, id, "", "", "The sender's number for it, which the answering event carries"),
    (Integer, kind, "", "",
     "1 mode, 2 parameter, 3 task, and for a device's health 4 sensor, 5 wheel, 6 thruster, "
     "7 magnetorquer; 8 fly over a site, 9 reach a phase, 10 slots for burns"),
    (Integer, target, "", "", "The number of the mode, task, input, actuator or site, from 0"),
    (Integer, item, "", "",
     "The parameter's number; 1 for enabled or healthy, else 0; or a time in ns: of the phase, "
     "before which the site is not wanted (0 for none), or from which the slots count"),
    (Integer, count, "", "", "How many of the values count"),
    (Vector<kMaxCommandValues>, values, "", "",
     "A parameter's new values; a site's geodetic latitude and longitude in rad, its arcs (1 "
     "ascending, 2 descending, 3 both) and 1 for daylight only; an argument of latitude; or "
     "each slot's start and end in s"));

enum class CommandKind : std::uint8_t {
  mode = 1,
  parameter,
  task,
  sensor,
  wheel,
  thruster,
  magnetorquer,
  site,
  phase,
  slots
};

[[nodiscard]] inline bool is_kind(const Command& command, CommandKind kind) {
  return command.kind == static_cast<Integer>(kind);
}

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

/// For a command whose `item` switches one of `count` things on or off.
[[nodiscard]] inline Answer check_switch(const Command& command, std::int64_t count) {
  if (command.target < 0 || command.target >= count) return Answer::no_such_target;
  return command.item == 0 || command.item == 1 ? Answer::done : Answer::out_of_range;
}

}  // namespace stationkeep
