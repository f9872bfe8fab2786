#pragma once

#include <array>

#include "arbiters/attitude_watch.hpp"
#include "arbiters/contenders.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

SK_PARAMETERS(
    ThrustArbiterParameters,
    "Merges thrust requests, thruster by thruster. A task claims a thruster by asking for thrust "
    "from it, and keeps the claim while it is in charge and keeps publishing, also when it asks "
    "for none. Of the inputs that claim a thruster, the first wins. Each change is an event.",
    (Table<2>, claims, "", "",
     "Claims that hold from a task's first request: the input's number, from 1, and the thruster's",
     between(0, kMaxActuators).or_default()),
    SK_HOST_TIMEOUT, SK_ATTITUDE_WATCH);

class ThrustArbiterTask final : public TaskWith<ThrustArbiterParameters> {
 public:
  [[nodiscard]] Refusal start(Time now) override;
  void step(Time now) override;
  void stop(Time now) override { output_.publish(now, {}); }

 private:
  Contenders<Contender<ThrustRequest>> contenders_ = contenders_of<Contender<ThrustRequest>>(*this);
  AttitudeWatch attitude_{*this};
  Output<ThrustRequest> output_{*this, "thrust_request"};
  EventSource granted_{*this, "granted", "Following {topics}"};
  EventSource held_back_{*this, "thrust_held",
                         "Thrust from {topics} is held: a task of higher priority has the attitude",
                         Severity::warning};

  Contenders<ActuatorSet> lasting_claims_;
  Contenders<ActuatorSet> claims_;
  Contenders<ActuatorSet> held_;
  Contenders<bool> is_warned_of_{};
  bool is_silent_ = false;
};

}  // namespace stationkeep
