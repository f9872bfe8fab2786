#pragma once

#include <array>
#include <optional>

#include "core/task.hpp"
#include "formation/formation_law.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"
#include "parts/orbit_watch.hpp"

namespace stationkeep {

SK_MESSAGE(FormationStatus, "The pair's motion as predicted for now, ahead less behind.",
           (Vector3, error_m, "m", "Frenet",
            "The position error from the reference that the law uses"),
           (Vector3, rate_m_s, "m/s", "Frenet",
            "The error's rate. Along the track, it is the rate of eq. 67"),
           (Vector3, bias_m_s2, "m/s^2", "Frenet",
            "The differential acceleration that the drag-free loops leave"),
           (Vector3, command_m_s2, "m/s^2", "Frenet",
            "The differential command, of which each spacecraft gives half"),
           (Integer, stage, "", "",
            "0 closing, 1 wide band, 2 wide band under the holding law, 3 narrow band"));

SK_PARAMETERS(
    FormationControlParameters,
    "Keeps two drag-free spacecraft at a distance along the track (Canuto et al. 2011). Each "
    "spacecraft runs this task, with the period of the GPS fixes, and gives half of the command. "
    "It has a closing stage, a wide-band stage in which it settles, and a narrow-band stage. "
    "Without the cross-link it uses its predictor alone, and assumes that the other spacecraft "
    "does the same.",
    (double, formation_distance_m, "m", "", "The distance to keep along the track",
     between(1.0, 1e6)),
    (Integer, formation_side, "", "", "1 on the spacecraft ahead, -1 on that behind",
     between(-1, 1).fixed()),
    (Vector3, planned_position_m, "m", "GCRF",
     "Position at start-up, which gives the orbit's mean speed and rate", any_number().fixed()),
    (Vector3, planned_velocity_m_s, "m/s", "GCRF", "Velocity at start-up", any_number().fixed()),
    (Vector3, max_command_m_s2, "m/s^2", "Frenet", "Bound on the differential command", positive()),
    (Integer, breathes, "", "",
     "1 keeps a constant separation in time, so that the distance varies with the speed. 0 keeps "
     "the paper's constant distance",
     between(0, 1).or_default(0)),
    (double, wide_s, "s", "", "The duration of the wide-band stage", time_span().or_default(6e5)),
    (double, wide_pole_rad_s, "rad/s", "", "The along-track pole p_x in the wide-band stage",
     positive().or_default(1e-5)),
    (double, wide_damping, "", "", "The damping ratio zeta in the wide-band stage",
     positive().or_default(0.02)),
    (double, narrow_pole_rad_s, "rad/s", "", "The along-track pole p_x in the narrow-band stage",
     positive().or_default(1e-6)),
    (double, narrow_damping, "", "", "The damping ratio zeta in the narrow-band stage",
     positive().or_default(5e-3)),
    (double, guard_s, "s", "",
     "When eq. 40's radial command has saturated this long, the holding law takes over, and the "
     "wide band starts again. With 0 the wide band never uses eq. 40",
     time_span().or_default(600.0)),
    (Vector<2>, wide_observer_rad_s, "rad/s", "",
     "The predictor's along-track and lateral poles at the start", positive()),
    (Vector<2>, narrow_observer_rad_s, "rad/s", "",
     "The predictor's along-track and lateral poles once they have been lowered", positive()),
    (Vector<2>, observer_ramp_s, "s", "",
     "When the predictor's poles begin and end their geometric decrease, from the start of the "
     "wide-band stage. A sudden change would freeze noise into the bias estimate",
     time_span()),
    (Vector<2>, far_m, "m", "",
     "The closing stage starts when the mean error or the oscillation is above these values, and "
     "ends when both are below a third of them",
     positive()),
    (double, closing_pole_rad_s, "rad/s", "",
     "The along-track pole for the final approach of the closing stage",
     positive().or_default(6e-5)),
    (double, closing_damping, "", "", "The damping ratio zeta in the closing stage",
     positive().or_default(0.05)),
    (double, closing_speed_m_s, "m/s", "", "The greatest along-track speed in the closing stage",
     positive().or_default(0.2)),
    (double, jump_m, "m", "",
     "A relative fix whose innovation jumps by more than this is rejected, up to five times in a "
     "row",
     positive().or_default(10.0)),
    (double, max_delay_s, "s", "",
     "How long the other spacecraft's message is waited for; at most 30 periods",
     time_span().or_default(60.0)));

class FormationControlTask final : public TaskWith<FormationControlParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;

 private:
  enum class Stage : std::uint8_t { closing, wide, holding, narrow };
  /// What each spacecraft said at one step.
  struct Exchange {
    CrossLinkMessage own;
    std::optional<CrossLinkMessage> other;
  };
  struct Sighting {
    Time time = 0;
    Vector3 error_m;
  };
  static constexpr std::int64_t kKept = 32;

  [[nodiscard]] Exchange& exchange(std::int64_t step) {
    return exchanges_[static_cast<std::size_t>(step % kKept)];
  }
  /// Takes in every earlier step that the other has reported, or will not.
  void catch_up(Time now);
  void measure(const Exchange& both, const CrossLinkMessage& other, Time now);
  [[nodiscard]] Vector3 given(const Exchange& both) const;
  void choose_stage(const RelativeMotion& motion, Time now);
  void enter(Stage stage, Time now);
  [[nodiscard]] Vector3 command(RelativeMotion motion, const CrossLinkMessage& own, Time now);

  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Input<CrossLinkMessage> heard_{*this, "cross_link"};
  Output<CrossLinkMessage> sent_{*this, "cross_link_out"};
  Output<AccelerationRequest> request_{*this, "acceleration_request"};
  Output<FormationStatus> status_{*this, "formation_status"};
  EventSource closing_{*this, "closing", "Closing on the formation, from {} m"};
  EventSource wide_{*this, "wide_band", "The wide band begins"};
  EventSource narrow_{*this, "narrow_band", "The narrow band begins"};
  EventSource guarded_{*this, "saturation_guard",
                       "The radial command stays saturated: the holding law takes over",
                       Severity::warning};
  EventSource jumped_{*this, "fix_jumped", "A relative fix that jumped by {} m was rejected",
                      Severity::warning};
  GrowthWatch growth_watch_{*this};

  MeanOrbit mean_;
  std::array<Exchange, kKept> exchanges_{};
  std::int64_t steps_ = 0;
  /// The step at which `motion_` holds, before its measurement.
  std::int64_t taken_ = 0;
  std::optional<RelativeMotion> motion_;
  std::optional<Sighting> first_sighting_;
  Vector3 last_innovation_m_ = Vector3::Zero();
  int rejections_ = 0;
  std::optional<Stage> stage_;
  Time wide_from_ = 0;
  double saturated_s_ = 0.0;
};

}  // namespace stationkeep
