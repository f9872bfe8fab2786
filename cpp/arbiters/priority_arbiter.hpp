#pragma once

#include <optional>
#include <type_traits>

#include "arbiters/contenders.hpp"
#include "messages/actuators.hpp"
#include "messages/modes.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(PriorityArbiterParameters,
              "Passes on the messages of one of its inputs: the first whose task is in charge and "
              "keeps publishing. Each change of the winner is an event.",
              SK_HOST_TIMEOUT);

template <class Message>
class PriorityArbiter : public TaskWith<PriorityArbiterParameters> {
 public:
  void step(Time now) override {
    Contender<Message>* winner = nullptr;
    for (Contender<Message>& contender : contenders_) {
      const auto* request = contender.standing(now, params().host_timeout_s);
      if (request == nullptr || winner != nullptr) continue;
      winner = &contender;
      if (winner != winner_) granted_.raise(now, contender.topic_number());
      if (winner != winner_ || contender.is_new()) output_.publish(request->time_ns, *request);
    }
    if (winner == nullptr) stop(now);
    if (std::exchange(winner_, winner) != winner) announce(now, winner - contenders_.data() + 1);
  }

  void stop(Time now) final {
    if (std::exchange(winner_, nullptr) == nullptr) return;
    if (idles_at_zero_) output_.publish(now, {});
    announce(now, 0);
  }

 protected:
  /// With `idles_at_zero`, a request that lapses is followed by one for nothing.
  PriorityArbiter(const char* topic, bool idles_at_zero)
      : output_(*this, topic), idles_at_zero_(idles_at_zero) {
    if constexpr (std::is_same_v<Message, AttitudeTarget>) grant_.emplace(*this, "attitude_grant");
  }

 private:
  /// The winner has changed to this input, from 1, or to none.
  void announce(Time now, Integer input) {
    if (grant_) grant_->publish(now, {input});
  }

  Contenders<Contender<Message>> contenders_ = contenders_of<Contender<Message>>(*this);
  Output<Message> output_;
  std::optional<Output<AttitudeGrant>> grant_;
  EventSource granted_{*this, "granted", "Following {topics}"};

  const Contender<Message>* winner_ = nullptr;
  bool idles_at_zero_;
};

struct AttitudeArbiterTask final : PriorityArbiter<AttitudeTarget> {
  AttitudeArbiterTask() : PriorityArbiter("attitude_target", false) {}
};

struct TorqueArbiterTask final : PriorityArbiter<TorqueRequest> {
  TorqueArbiterTask() : PriorityArbiter("torque_request", true) {}
};

struct DipoleArbiterTask final : PriorityArbiter<DipoleRequest> {
  DipoleArbiterTask() : PriorityArbiter("dipole_request", true) {}
};

}  // namespace stationkeep
