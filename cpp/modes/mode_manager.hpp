#pragma once

#include <array>

#include "core/task.hpp"
#include "messages/power.hpp"
#include "messages/states.hpp"
#include "modes/mode_logic.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ModeManagerParameters,
    "Chooses among standby, detumble, acquire, mission and safe mode. Attitude control needs a "
    "rate, and authority from wheels, thrusters or any other actuators. Only mission mode allows "
    "orbit thrust. A low battery leads to safe mode. Without an attitude estimate it judges only "
    "the navigation, and warns of that "
    "unless the attitude is ideal.",
    (double, tumbling_rate_rad_s, "rad/s", "", "A body that turns faster is detumbled",
     positive().or_default(0.0175)),
    (double, calm_rate_rad_s, "rad/s", "", "Detumbling ends below this rate",
     positive().or_default(0.005)),
    (double, max_pointing_error_rad, "rad", "",
     "Mission mode ends when the estimated pointing error, or three standard deviations of the "
     "attitude, pass this. It starts within half of it",
     positive().or_default(0.035)),
    (double, max_position_3sigma_m, "m", "",
     "Mission mode ends when three standard deviations of the position pass this on any axis. It "
     "starts within half of it",
     positive().or_default(3000.0).also_named("max_position_doubt_m")),
    (double, settle_s, "s", "", "How long the next mode's conditions must hold before it starts",
     time_span().or_default(30.0)),
    (double, timeout_s, "s", "",
     "Detumbling or pointing that fails for this long leads to safe mode",
     time_span().or_default(3600.0).also_named("patience_s")),
    (double, safe_dwell_s, "s", "", "The least stay in a safe mode that was not commanded",
     time_span().or_default(600.0)),
    (double, max_age_s, "s", "",
     "Older inputs are ignored, unless their task has not had its next step yet",
     time_span().or_default(30.0)),
    SK_IDEAL_ATTITUDE(0),
    (double, pointing_timeout_s, "s", "",
     "Above 0, pointing that fails for this long leads to safe mode, and so does a third tumble "
     "without this long in mission mode between them",
     time_span().or_default(0.0).since(2)));

SK_COMMAND(ModeCommand, "Sets the mode to be reached and kept.",
           (Integer, mode, "", "", "The mode", index_into("modes")));

class ModeManagerTask final : public TaskWith<ModeManagerParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  [[nodiscard]] const char* tune() override;
  void step(Time now) override;
  void stop(Time now) override;

 private:
  [[nodiscard]] Answer set_goal(const ModeCommand& command, Time now);
  void publish(Time now);
  [[nodiscard]] const EventSource& event_for(ModeLogic::Cause cause, Time now);
  [[nodiscard]] ModeLogic::Condition condition(Time now);
  void judge_attitude(Time now, ModeLogic::Condition& condition);
  void judge_actuators(ModeLogic::Condition& condition);

  Input<RateEstimate> rate_{*this, "rate_estimate", Role::reads_if_connected};
  Input<AttitudeEstimate> attitude_{*this, "attitude_estimate", Role::reads_if_connected};
  Input<AttitudeTarget> target_{*this, "attitude_target", Role::reads_if_connected};
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Input<WheelHealth> wheels_{*this, "wheel_health", Role::reads_if_connected};
  Input<AttitudeAuthority> authority_{*this, "attitude_authority", Role::reads_if_connected};
  Input<MissionPhase> phase_{*this, "mission_phase", Role::reads_if_connected};
  Input<PowerStatus> power_{*this, "power_status", Role::reads_if_connected};
  Input<SunSafeStatus> safing_{*this, "sun_safe_status", Role::reads_if_connected};
  Output<ModeStatus> status_{*this, "mode"};
  CommandHandler<&ModeManagerTask::set_goal> commanding_{*this, "mode", 1};
  /// In the order of `ModeLogic::Cause`.
  std::array<EventSource, 10> changes_{{
      {*this, "mode_commanded", "To {modes} mode, as commanded"},
      {*this, "mode_reached", "To {modes} mode"},
      {*this, "mode_no_rate", "To {modes} mode: the body's rate is not known", Severity::warning},
      {*this, "mode_no_wheels", "To {modes} mode: the wheels in use do not span three axes",
       Severity::warning},
      {*this, "mode_tumbling", "To {modes} mode: the body turns too fast", Severity::warning},
      {*this, "mode_timed_out",
       "To {modes} mode: the actuators have not brought the body under control", Severity::warning},
      {*this, "mode_poor_navigation", "To {modes} mode: navigation is not good enough for thrust",
       Severity::warning},
      {*this, "mode_poor_pointing", "To {modes} mode: pointing is not good enough for thrust",
       Severity::warning},
      {*this, "mode_saturated", "To {modes} mode: no thrust until the wheels have drained",
       Severity::warning},
      {*this, "mode_partial_authority",
       "To {modes} mode: the actuators in use cannot turn the body about every axis",
       Severity::warning},
  }};
  /// In place of `mode_no_wheels`, for a spacecraft that has other attitude actuators.
  EventSource no_authority_{*this, "mode_no_authority",
                            "To {modes} mode: no actuators can control the attitude",
                            Severity::warning};
  /// In place of `mode_poor_pointing`, when a new phase has just moved the target.
  EventSource new_target_{*this, "mode_new_target",
                          "To {modes} mode, to turn to the new phase's target"};
  EventSource unjudged_{*this, "pointing_not_judged",
                        "Thrust is allowed wherever the body points: there is no attitude_estimate",
                        Severity::warning};
  EventSource low_battery_{*this, "mode_low_battery", "To {modes} mode: the battery is low",
                           Severity::warning};

  ModeLogic logic_;
};

}  // namespace stationkeep
