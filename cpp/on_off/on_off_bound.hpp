#pragma once

#include <optional>

#include "on_off/on_off_problem.hpp"

namespace stationkeep {

/// A lower bound on the score from the start of `step` to the horizon, with `inputs` on until then:
/// the fewest steps on and switchings that could remove the coasting path's excess on one axis.
/// Nothing if even full braking could not.
[[nodiscard]] std::optional<GroupProblem::Score> least_score_to_go(const GroupProblem& problem,
                                                                   int step, int horizon,
                                                                   InputSet inputs,
                                                                   const Motion& motion);

}  // namespace stationkeep
