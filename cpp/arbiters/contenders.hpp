/// \file
/// What the arbiters share. A topic has one writer, so tasks that want the same one each write a
/// topic of their own, and an arbiter chooses among those.
#pragma once

#include <array>
#include <cstddef>
#include <utility>

#include "core/task.hpp"

// clang-format off
/// Stands among the parameters of an arbiter that reads `Contender`s.
#define SK_HOST_TIMEOUT                                                                            \
  (double, host_timeout_s, "s", "",                                                                \
   "A request from the host lapses after this long. One from a task lapses when the task has "     \
   "missed two steps, or when its phase ends",                                                     \
   time_span().or_default(30.0))
// clang-format on

namespace stationkeep {

inline constexpr std::array kRequestPorts{"request_1", "request_2", "request_3", "request_4",
                                          "request_5", "request_6", "request_7", "request_8"};

/// An arbiter's inputs, from the highest priority to the lowest.
template <class Reader>
using Contenders = std::array<Reader, kRequestPorts.size()>;

template <class Reader>
[[nodiscard]] Contenders<Reader> contenders_of(Task& task) {
  return [&]<std::size_t... place>(std::index_sequence<place...> /*places*/) {
    return Contenders<Reader>{Reader(task, kRequestPorts[place], Role::reads_if_connected)...};
  }(std::make_index_sequence<kRequestPorts.size()>());
}

/// Reads a task that repeats its request at every step, and so withdraws it by falling silent.
template <class Message>
class Contender : public Input<Message> {
 public:
  using Input<Message>::Input;

  /// The request that stands, or null. To be called at each of the arbiter's steps.
  [[nodiscard]] const Stamped<Message>* standing(Time now, double host_timeout_s) {
    constexpr double kSilentSteps = 2.5;
    const auto* request = this->latest();
    if (request == nullptr) return nullptr;
    is_new_ = std::exchange(sequence_, request->sequence) != request->sequence;
    if (is_new_) heard_at_ = now;
    const double steps_s = this->writer_steps_s(kSilentSteps);
    return to_seconds(now - heard_at_) <= (steps_s > 0.0 ? steps_s : host_timeout_s) ? request
                                                                                     : nullptr;
  }
  /// Whether the last call of `standing` was the first to return that request.
  [[nodiscard]] bool is_new() const { return is_new_; }

 private:
  std::int64_t sequence_ = -1;
  Time heard_at_ = 0;
  bool is_new_ = false;
};

}  // namespace stationkeep
