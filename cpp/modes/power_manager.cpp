#include "modes/power_manager.hpp"

#include <algorithm>
#include <cstdint>

namespace stationkeep {

Refusal PowerManagerTask::start(Time /*now*/) {
  return params().load_rules.rows() <= 64 ? Refusal() : "it can switch at most 64 loads";
}

const char* PowerManagerTask::tune() {
  const auto& p = params();
  return p.low_charge < p.recovered_charge ? nullptr : "low_charge must be below recovered_charge";
}

void PowerManagerTask::step(Time now) {
  judge_charge(now);
  const bool sheds = is_low_ || mode_.current(now, ModeInput::kUsualMaxAge) == Mode::safe;
  const auto* status = activity_.fresh(now, activity_.writer_steps_s(3.0) + period_s());
  const bool is_active = status != nullptr && status->is_on_target != 0 && status->activity >= 0 &&
                         status->activity < 32;
  const std::uint64_t active =
      is_active ? std::uint64_t{1} << static_cast<unsigned>(status->activity) : 0;
  std::uint64_t on = 0;
  bool has_shed = false;
  for (int load = 0; load < params().load_rules.rows(); ++load) {
    const Vector<2> rule = params().load_rules[load];
    const auto activities = static_cast<std::uint64_t>(rule[1]);
    const bool is_shed = sheds && rule[0] == 0.0;
    has_shed |= is_shed;
    if (!is_shed && (activities == 0 || (activities & active) != 0))
      on |= std::uint64_t{1} << static_cast<unsigned>(load);
  }
  shed_.raise_at_onset(has_shed, now);
  const auto bits = static_cast<Integer>(on);
  if (std::exchange(switched_on_, bits) != bits) switches_.publish(now, {bits});
}

void PowerManagerTask::judge_charge(Time now) {
  constexpr double kLargestStep = 0.1;  // A reading that is further off is a spike, or counts so.
  const auto& p = params();
  const auto* reading = reading_.fresh(now, p.max_age_s);
  unknown_.raise_at_onset(reading == nullptr && reading_.is_due(now), now);
  if (reading == nullptr) {
    // A low orbit decays in safe mode, so that must end even if no reading ever says so.
    is_low_ = is_low_ && to_seconds(now - read_at_) < p.blind_recovery_s;
    charge_.reset();
    status_.publish(now, {0.0, is_low_});
    return;
  }
  double charge = charge_.value_or(std::clamp(reading->state_of_charge, 0.0, 1.0));
  if (const double gap_s = to_seconds(reading->time_ns - read_at_); gap_s > 0.0) {
    const double error = std::clamp(reading->state_of_charge - charge, -kLargestStep, kLargestStep);
    charge += gap_s / (gap_s + p.smoothing_s) * error;
  }
  read_at_ = reading->time_ns;
  charge_ = charge;
  if (is_low_ ? charge >= p.recovered_charge : charge < p.low_charge) {
    is_low_ = !is_low_;
    (is_low_ ? low_ : recovered_).raise(now, charge);
  }
  status_.publish(now, {charge, is_low_});
}

}  // namespace stationkeep
