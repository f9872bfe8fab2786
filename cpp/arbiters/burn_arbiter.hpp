#pragma once

#include <array>
#include <optional>

#include "arbiters/attitude_watch.hpp"
#include "arbiters/contenders.hpp"
#include "messages/actuators.hpp"

namespace stationkeep {

SK_PARAMETERS(BurnArbiterParameters,
              "Passes on burn requests. A task holds a thruster from its request to the end of the "
              "burn. Meanwhile a request from an earlier input cancels that burn, and one from a "
              "later input is dropped; both raise a warning. The end of a phase cancels the burns "
              "of the tasks that it leaves.",
              SK_ATTITUDE_WATCH);

class BurnArbiterTask final : public TaskWith<BurnArbiterParameters> {
 public:
  void step(Time now) override;

 private:
  struct Hold {
    std::size_t input = 0;
    Time until = 0;
  };

  void arbitrate(Time now, std::size_t input, const Stamped<BurnRequest>& request);

  Contenders<Queue<BurnRequest>> contenders_ = contenders_of<Queue<BurnRequest>>(*this);
  AttitudeWatch attitude_{*this};
  Output<BurnRequest> output_{*this, "burn_request"};
  EventSource granted_{*this, "granted", "Following {topics}"};
  EventSource preempted_{*this, "burn_preempted",
                         "A burn from {topics} gave way to one of higher priority",
                         Severity::warning};
  EventSource overruled_{
      *this, "burn_overruled",
      "A burn from {topics} was dropped: one of higher priority holds its thruster",
      Severity::warning};
  EventSource misdirected_{
      *this, "burn_misdirected",
      "A burn from {topics} was dropped: a task of higher priority has the attitude",
      Severity::warning};

  /// The last that was granted on each thruster.
  std::array<std::optional<Hold>, kMaxActuators> holds_;
};

}  // namespace stationkeep
