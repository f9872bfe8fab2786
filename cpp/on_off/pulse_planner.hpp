/// \file
/// Whole pulses for a body under a weak, steady disturbance.
///
/// A short horizon sees only the pulse that it must fire now. The planner also sees how long the
/// body will then coast, and values that time at the valve openings of the best limit cycle.
#pragma once

#include <cstdint>
#include <optional>

#include "on_off/on_off_problem.hpp"

namespace stationkeep {

/// Whether every group is one or two opposing pairs.
[[nodiscard]] bool can_plan_pulses(const OnOffLayout& layout);

/// The inputs for this step, or nothing if no pulse of up to `longest_steps` meets the bounds.
/// Scores at most (2 `longest_steps` + 1)^2 pulses, and adds their number to `tried`.
[[nodiscard]] std::optional<InputSet> plan_pulse(const GroupProblem& problem, int longest_steps,
                                                 std::int64_t& tried);

}  // namespace stationkeep
