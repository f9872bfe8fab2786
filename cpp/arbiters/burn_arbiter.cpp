#include "arbiters/burn_arbiter.hpp"

#include <algorithm>

namespace stationkeep {

void BurnArbiterTask::step(Time now) {
  for (std::size_t thruster = 0; thruster < holds_.size(); ++thruster) {
    std::optional<Hold>& hold = holds_[thruster];
    if (!hold) continue;
    if (!contenders_[hold->input].topic()->is_suspended()) {
      if (now >= hold->until || !attitude_.barred(params(), hold->input)[thruster]) continue;
      misdirected_.raise(now, contenders_[hold->input].topic_number());
    }
    output_.publish(now, {static_cast<Integer>(thruster)});
    hold.reset();
  }
  for (std::size_t input = 0; input < contenders_.size(); ++input) {
    while (const auto* request = contenders_[input].next()) {
      if (!contenders_[input].topic()->is_suspended()) arbitrate(now, input, *request);
    }
  }
}

void BurnArbiterTask::arbitrate(Time now, std::size_t input, const Stamped<BurnRequest>& request) {
  if (request.thruster < 0 || request.thruster >= kMaxActuators) {
    output_.publish(request.time_ns, request);  // The manager refuses it, and says so.
    return;
  }
  std::optional<Hold>& hold = holds_[static_cast<std::size_t>(request.thruster)];
  const bool is_holder = hold && hold->input == input;
  if (request.duration_s == 0.0) {
    if (!is_holder) return;
    hold->until = now;
    output_.publish(request.time_ns, request);
    return;
  }
  if (attitude_.barred(params(), input)[static_cast<std::size_t>(request.thruster)]) {
    misdirected_.raise(now, contenders_[input].topic_number());
    return;
  }
  if (hold && !is_holder) {
    const bool is_held = now < hold->until;
    if (is_held && hold->input < input) {
      overruled_.raise(now, contenders_[input].topic_number());
      return;
    }
    if (is_held) preempted_.raise(now, contenders_[hold->input].topic_number());
    // The manager may have delayed or stretched the other burn beyond what was asked.
    if (input < hold->input) output_.publish(now, {request.thruster});
  }
  if (!is_holder) granted_.raise(now, contenders_[input].topic_number());
  constexpr double kLongest = 2e8;  // s; the manager refuses a longer wait or burn.
  const Time end = request.time_ns +
                   from_seconds(std::clamp(request.wait_s + request.duration_s, 0.0, kLongest));
  hold = {input, is_holder ? std::max(hold->until, end) : end};
  output_.publish(request.time_ns, request);
}

}  // namespace stationkeep
