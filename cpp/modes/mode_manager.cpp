#include "modes/mode_manager.hpp"

#include "parts/attitude_error.hpp"

namespace stationkeep {

Refusal ModeManagerTask::start(Time now) {
  logic_.start(now);
  return {};
}

const char* ModeManagerTask::tune() {
  const auto& p = params();
  if (p.calm_rate_rad_s >= p.tumbling_rate_rad_s) {
    return "calm_rate_rad_s must be below tumbling_rate_rad_s";
  }
  logic_.set_limits({p.tumbling_rate_rad_s, p.calm_rate_rad_s, p.max_pointing_error_rad,
                     p.max_position_doubt_m, p.settle_s, p.patience_s, p.safe_dwell_s});
  return nullptr;
}

void ModeManagerTask::step(Time now) {
  if (const auto change = logic_.update(now, condition(now))) {
    changes_[static_cast<std::size_t>(change->cause)].raise(now, change->mode);
  }
  publish(now);
}

void ModeManagerTask::stop(Time now) {
  logic_.start(now);
  changes_[static_cast<std::size_t>(ModeLogic::Cause::commanded)].raise(now, Mode::standby);
  publish(now);
}

void ModeManagerTask::publish(Time now) {
  status_.publish(now, {static_cast<Integer>(logic_.mode()), static_cast<Integer>(logic_.goal())});
}

Answer ModeManagerTask::handle_command(const Command& command) {
  if (!is_kind(command, CommandKind::mode)) return Answer::not_taken;
  if (command.target < 0 || command.target >= std::ssize(kModeNames)) return Answer::no_such_target;
  return logic_.set_goal(static_cast<Mode>(command.target)) ? Answer::done : Answer::unable;
}

ModeLogic::Condition ModeManagerTask::condition(Time now) {
  const double max_age_s = params().max_age_s;
  ModeLogic::Condition condition;
  if (const auto* rate = rate_.fresh(now, max_age_s)) {
    condition.rate_rad_s = rate->rate_rad_s.norm();
  }
  if (const auto* orbit = orbit_.fresh(now, max_age_s)) {
    condition.position_doubt_m = 3.0 * orbit->position_sigma_m.maxCoeff();
  }
  const auto* target = target_.fresh(now, max_age_s);
  if (const auto* attitude = attitude_.fresh(now, max_age_s)) {
    condition.attitude_doubt_rad = 3.0 * attitude->attitude_sigma_rad.maxCoeff();
    if (target != nullptr) {
      condition.pointing_error_rad =
          turn_of(q_target_from_body(*attitude, carried_to(attitude->time_ns, *target))).norm();
    }
  }
  if (const auto* wheels = wheels_.latest()) {
    condition.has_wheels = wheels->spans_three_axes != 0;
    condition.is_saturated = wheels->is_saturated != 0;
  }
  return condition;
}

}  // namespace stationkeep
