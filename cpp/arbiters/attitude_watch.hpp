#pragma once

#include <cstddef>

#include "core/task.hpp"
#include "messages/modes.hpp"
#include "parts/actuator_tables.hpp"

// clang-format off
/// Stands among the parameters of an arbiter that has an `AttitudeWatch`.
#define SK_ATTITUDE_WATCH                                                                          \
  (Table<1>, outranked_by, "", "",                                                                 \
   "For each input, how many of the attitude arbiter's first inputs have a higher priority. "      \
   "While one of those sets the attitude, the input may use only the attitude thrusters",          \
   between(0, 8).or_default()),                                                                    \
  (Table<1>, attitude_thrusters, "", "", "The thrusters that may fire wherever the body points",   \
   index_into("thrusters").or_default())
// clang-format on

namespace stationkeep {

/// A law's thrust is meant for the attitude that it expects. When a task of higher priority turns
/// the body, that thrust would go in another direction.
class AttitudeWatch {
 public:
  explicit AttitudeWatch(Task& task) : grant_(task, "attitude_grant", Role::reads_if_connected) {}

  /// The thrusters that this input may not use at present.
  template <class Parameters>
  [[nodiscard]] ActuatorSet barred(const Parameters& parameters, std::size_t input) {
    const auto* grant = grant_.latest();
    const bool is_outranked =
        grant != nullptr && grant->input > 0 &&
        static_cast<double>(grant->input) <=
            value_or_zero(parameters.outranked_by, static_cast<Integer>(input));
    return is_outranked ? ~set_of(parameters.attitude_thrusters) : ActuatorSet();
  }

 private:
  Input<AttitudeGrant> grant_;
};

}  // namespace stationkeep
