#pragma once

#include "math/rotation.hpp"
#include "messages/actuators.hpp"
#include "parts/element_inputs.hpp"
#include "parts/orbit_watch.hpp"

namespace stationkeep {

/// Mends inclination and node together, with one burn where both gain most.
class PlaneBurnLaw {
 public:
  struct Settings {
    double threshold_m = 0.0;
    bool pushes_along_normal = false;
    /// How long before its middle a burn starts.
    double lead_s = 0.0;
  };

  /// Whether to start a burn now, `interval_s` after the last call.
  bool update(const Settings& settings, const Vector3& plane_error_m, const MeanElements& estimate,
              double interval_s);
  /// Forgets where the spacecraft was, so that a point passed during a gap gets no burn.
  void interrupt() { was_short_of_point_ = false; }

 private:
  bool was_short_of_point_ = false;
  double since_burn_rad_ = 2.0 * kPi;
};

SK_PARAMETERS(
    PlaneBurnsParameters,
    "Holds the inclination and the node together, with one cross-track burn in an orbit. One "
    "thruster corrects errors of either sign, at any inclination.",
    (Integer, thruster, "", "body Y", "The thruster whose force is along body -Y or +Y",
     index_into("thrusters")),
    (double, threshold_m, "m", "",
     "Burns are made while the greatest cross-track error in an orbit is above this", positive()),
    (double, burn_duration_s, "s", "", "Length of each burn, at full thrust", between(1e-3, 600.0)),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (double, max_age_s, "s", "", "Older elements are ignored", time_span().or_default(30.0)),
    SK_WARNING_ERROR(1000.0));

class PlaneBurnsTask final : public TaskWith<PlaneBurnsParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;

 private:
  ElementInputs elements_{*this};
  Output<BurnRequest> request_{*this, "burn_request"};
  EventSource burn_{*this, "plane_burn", "Burn for {} m of error across the track"};
  GrowthWatch growth_watch_{*this};

  PlaneBurnLaw law_;
};

}  // namespace stationkeep
