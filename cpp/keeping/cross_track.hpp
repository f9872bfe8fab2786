#pragma once

#include <cstdint>
#include <optional>

#include "messages/actuators.hpp"
#include "parts/element_inputs.hpp"
#include "parts/orbit_watch.hpp"

namespace stationkeep {

/// Chooses the cross-track burns of Garulli et al. 2011, section IV.C.1.
///
/// One thruster can only raise the inclination at one point of the orbit and the node a quarter of
/// a turn later. Each gets one burn an orbit from when its error (reference less estimate) passes
/// the top of its window until the error is under the bottom.
class CrossTrackLaw {
 public:
  enum class Burn : std::uint8_t { none, inclination, node };

  struct Window {
    double stop_below_rad = 0.0;
    double start_above_rad = 0.0;
  };

  CrossTrackLaw() = default;
  /// `pushes_along_normal` is false for the paper's thruster, which fires at u = pi and 3 pi/2.
  CrossTrackLaw(Window inclination, Window node, bool pushes_along_normal);

  void set_windows(Window inclination, Window node) {
    inclination_.window = inclination;
    node_.window = node;
  }

  /// The burn whose point the argument of latitude has passed since the last call.
  Burn update(double inclination_error_rad, double node_error_rad, double latitude_argument_rad);
  /// Forgets the last argument of latitude, so that a point passed during a gap gets no burn.
  void interrupt() { previous_argument_rad_.reset(); }

 private:
  struct Channel {
    Window window;
    double point_rad = 0.0;
    bool is_active = false;
  };

  [[nodiscard]] bool is_due(Channel& channel, double error_rad, double argument_rad) const;

  Channel inclination_;
  Channel node_;
  std::optional<double> previous_argument_rad_;
};

SK_PARAMETERS(
    CrossTrackParameters,
    "Raises the mean inclination and node to the reference's with short burns across the track. It "
    "never lowers them, and has no meaning near the equator.",
    (Integer, thruster, "", "body Y", "The thruster whose force is along body -Y or +Y",
     index_into("thrusters")),
    (Vector<2>, inclination_window_rad, "rad", "",
     "Inclination burns stop when the error is below the first value, and start when it is above "
     "the second",
     any_number()),
    (Vector<2>, node_window_rad, "rad", "",
     "Node burns stop when the error is below the first value, and start when it is above the "
     "second",
     any_number()),
    (double, burn_duration_s, "s", "", "Length of each burn, at full thrust",
     between(1e-3, 3600.0)),
    (Table<3>, thruster_directions, "", "body", "Unit force of each thruster", between(-1.0, 1.0)),
    (Table<1>, thruster_max_thrusts_N, "N", "", "Each thruster's full thrust", positive()),
    (double, max_age_s, "s", "", "Older elements are ignored", time_span().or_default(30.0)),
    SK_WARNING_ERROR(1000.0));

class CrossTrackTask final : public TaskWith<CrossTrackParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  ElementInputs elements_{*this};
  Output<BurnRequest> request_{*this, "burn_request"};
  EventSource inclination_burn_{*this, "inclination_burn", "Burn for {} rad of inclination error"};
  EventSource node_burn_{*this, "node_burn", "Burn for {} rad of node error"};
  GrowthWatch growth_watch_{*this};

  CrossTrackLaw law_;
};

}  // namespace stationkeep
