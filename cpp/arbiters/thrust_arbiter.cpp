#include "arbiters/thrust_arbiter.hpp"

namespace stationkeep {

Refusal ThrustArbiterTask::start(Time /*now*/) {
  for (int row = 0; row < params().claims.rows(); ++row) {
    const auto input = static_cast<std::size_t>(params().claims[row][0]);
    const auto thruster = static_cast<std::size_t>(params().claims[row][1]);
    if (input < 1 || input > contenders_.size() || thruster >= kMaxActuators) {
      return "a claim needs an input from 1 to 8, and a thruster from 0 to 15";
    }
    lasting_claims_[input - 1][thruster] = true;
  }
  claims_ = lasting_claims_;
  return {};
}

void ThrustArbiterTask::step(Time now) {
  ThrustRequest merged;
  ActuatorSet taken;
  bool is_any_due = false, is_any_standing = false;
  for (std::size_t input = 0; input < contenders_.size(); ++input) {
    const auto* request = contenders_[input].standing(now, params().host_timeout_s);
    is_any_due |= contenders_[input].is_due(now);
    if (request == nullptr) {
      claims_[input] = lasting_claims_[input];
      held_[input].reset();
      continue;
    }
    is_any_standing = true;
    const ActuatorSet barred = attitude_.barred(params(), input);
    ActuatorSet won;
    bool is_held_back = false;
    for (int thruster = 0; thruster < kMaxActuators; ++thruster) {
      const auto bit = static_cast<std::size_t>(thruster);
      if (request->thrust_N[thruster] > 0.0) claims_[input][bit] = true;
      won[bit] = claims_[input][bit] && !taken[bit];
      if (won[bit] && !barred[bit]) merged.thrust_N[thruster] = request->thrust_N[thruster];
      is_held_back |= won[bit] && barred[bit] && request->thrust_N[thruster] > 0.0;
    }
    bool& is_warned_of = is_warned_of_[input];
    if (is_held_back && !is_warned_of) held_back_.raise(now, contenders_[input].topic_number());
    is_warned_of = barred.any() && (is_warned_of || is_held_back);
    if ((won & ~held_[input]).any()) granted_.raise(now, contenders_[input].topic_number());
    held_[input] = won;
    taken |= won;
  }
  // When every task in charge has fallen silent so does the arbiter, and the manager then warns.
  const bool is_silent = is_any_due && !is_any_standing;
  if (!std::exchange(is_silent_, is_silent) || !is_silent) output_.publish(now, merged);
}

}  // namespace stationkeep
