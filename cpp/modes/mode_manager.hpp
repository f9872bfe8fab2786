#pragma once

#include <array>

#include "messages/states.hpp"
#include "modes/mode_logic.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ModeManagerParameters,
    "Chooses among standby, detumble, acquire, mission and safe, and takes the command for a mode. "
    "Only mission mode allows thrust.",
    (double, tumbling_rate_rad_s, "rad/s", "", "A faster body is detumbled", positive()),
    (double, calm_rate_rad_s, "rad/s", "", "Detumbling ends below this", positive()),
    (double, max_pointing_error_rad, "rad", "",
     "Limit for thrust on the estimated error, and on three deviations of the attitude; mission "
     "mode starts within half of it",
     positive()),
    (double, max_position_doubt_m, "m", "",
     "Likewise, on three deviations of the position on any axis", positive()),
    (double, settle_s, "s", "", "How long the next mode's conditions must hold first",
     time_span().or_default(30.0)),
    (double, patience_s, "s", "", "Detumbling or pointing that fails this long leads to safe mode",
     time_span().or_default(3600.0)),
    (double, safe_dwell_s, "s", "", "The least stay in a safe mode that was not commanded",
     time_span().or_default(600.0)),
    (double, max_age_s, "s", "", "Older inputs are ignored", time_span().or_default(30.0)));

class ModeManagerTask final : public TaskWith<ModeManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  [[nodiscard]] Answer handle_command(const Command& command) override;
  void stop(Time now) override;

 private:
  void publish(Time now);
  [[nodiscard]] ModeLogic::Condition condition(Time now);

  Input<RateEstimate> rate_{*this, "rate_estimate"};
  Input<AttitudeEstimate> attitude_{*this, "attitude_estimate"};
  Input<AttitudeTarget> target_{*this, "attitude_target"};
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Input<WheelHealth> wheels_{*this, "wheel_health", Role::reads_if_connected};
  Output<ModeStatus> status_{*this, "mode"};
  /// In the order of `ModeLogic::Cause`.
  std::array<EventSource, 9> changes_{{
      {*this, "mode_commanded", "To {modes} mode, as commanded"},
      {*this, "mode_reached", "To {modes} mode"},
      {*this, "mode_no_rate", "To {modes} mode: the body's rate is not known", Severity::warning},
      {*this, "mode_no_wheels", "To {modes} mode: the wheels in use do not span three axes",
       Severity::warning},
      {*this, "mode_tumbling", "To {modes} mode: the body turns too fast", Severity::warning},
      {*this, "mode_timed_out",
       "To {modes} mode: the wheels have not brought the body under control", Severity::warning},
      {*this, "mode_poor_navigation", "To {modes} mode: navigation is not good enough for thrust",
       Severity::warning},
      {*this, "mode_poor_pointing", "To {modes} mode: pointing is not good enough for thrust",
       Severity::warning},
      {*this, "mode_saturated", "To {modes} mode: no thrust until the wheels have drained",
       Severity::warning},
  }};

  ModeLogic logic_;
};

}  // namespace stationkeep
