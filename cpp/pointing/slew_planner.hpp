#pragma once

#include <array>

#include "pointing/slew.hpp"
#include "pointing/two_vector.hpp"

namespace stationkeep {

/// What is being flown: the frame that follows the aim, and the slew onto that frame.
struct Course {
  TwoVectorFrame goal;
  Slew slew;
};

/// Chooses the goal's roll and the slew's waypoint, by flying candidates through the forecast with
/// the same laws as the flight uses. Their number is fixed, which bounds its time.
class SlewPlanner {
 public:
  struct Problem {
    const Aim& aim;
    /// The aim does not matter after this.
    Time until = 0;
    const Sky& present;
    const SkyForecast& forecast;
    const KeepOut& cones;
    SlewLimits limits;
  };

  /// In seconds of slewing.
  struct Cost {
    double total_s = 0.0;
    /// The part for coming near or into a cone, and of that the part for hard cones.
    double cones_s = 0.0;
    double hard_s = 0.0;
  };

  struct Plan {
    Course course;
    Cost cost;
  };

  [[nodiscard]] Plan plan(const Problem& problem, const MovingFrame& command);
  [[nodiscard]] Cost judge(const Problem& problem, const Course& course);

 private:
  /// Flies the goal, and keeps its frames and what each costs from there on.
  void trace(const Problem& problem, TwoVectorFrame goal);
  /// Flies a slew onto the traced goal. It gives up once the cost has passed `bound_s`.
  [[nodiscard]] Cost fly(const Problem& problem, Slew slew, double bound_s) const;
  void try_waypoints(const Problem& problem, const Course& direct, Plan& best);

  std::array<MovingFrame, SkyForecast::kAhead> goals_;
  std::array<Cost, SkyForecast::kAhead + 1> costs_from_;
};

}  // namespace stationkeep
