#pragma once

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

SK_PARAMETERS(OrbitBroadcastParameters,
              "Sends the estimated orbit over the cross-link, so that another spacecraft can point "
              "at this one.");

class OrbitBroadcastTask final : public TaskWith<OrbitBroadcastParameters> {
 public:
  void step(Time now) override {
    if (const auto* orbit = orbit_.latest()) {
      sent_.publish(now,
                    {orbit->position_m, orbit->velocity_m_s, Vector3::Zero(), orbit->time_ns, 1});
    }
  }

 private:
  Input<OrbitState> orbit_{*this, "orbit_estimate"};
  Output<CrossLinkMessage> sent_{*this, "cross_link_out"};
};

}  // namespace stationkeep
