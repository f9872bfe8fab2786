/// \file
/// What a flight task is made of: parameters, ports and events. Ports and events are members that
/// register with their task as it is built.
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/bus.hpp"
#include "core/command.hpp"
#include "core/event.hpp"
#include "core/fingerprint.hpp"
#include "core/parameters.hpp"
#include "core/record.hpp"

namespace stationkeep {

class Port;

class Task : public EventOwner {
 public:
  /// Checks and prepares what never changes in flight. The last chance to allocate.
  [[nodiscard]] virtual Refusal start(Time /*now*/) { return {}; }
  /// Takes up the parameters, after `start` and after each change in flight. Returns null, or why
  /// they conflict, having then changed nothing.
  [[nodiscard]] virtual const char* tune() { return nullptr; }
  virtual void step(Time now) = 0;
  /// Is offered each command that the core does not carry out itself.
  [[nodiscard]] virtual Answer handle_command(const Command& /*command*/) {
    return Answer::not_taken;
  }
  /// The task is being disabled: it leaves its actuators off.
  virtual void stop(Time /*now*/) {}
  [[nodiscard]] virtual Parameters& parameters() = 0;

  [[nodiscard]] const std::vector<Port*>& ports() const { return ports_; }

 protected:
  /// Known from `start` on.
  [[nodiscard]] double period_s() const { return to_seconds(period_); }

 private:
  friend class Core;
  friend class Executive;
  friend class Port;

  Duration period_ = 0;
  Time started_ = 0;
  Time now_ = 0;
  std::vector<Port*> ports_;
  EventSource not_finite_{*this, "input_not_finite", "Ignoring {topics}: it is not finite",
                          Severity::warning};
  EventSource frozen_{*this, "input_frozen", "Ignoring {topics}: it repeats one value exactly",
                      Severity::warning};
  EventSource stale_{*this, "input_stale", "Nothing fresh on {topics}", Severity::warning};
  EventSource restored_{*this, "input_restored", "Fresh data on {topics} again"};
};

template <class Declared>
class TaskWith : public Task {
 public:
  [[nodiscard]] Parameters& parameters() final { return by_name_; }

 protected:
  [[nodiscard]] const Declared& params() const { return params_; }

 private:
  Declared params_;
  Parameters by_name_{Declared::describe(), &params_};
};

/// Stands for a message whose fields are known only at start-up. Its payload follows its stamp.
struct DescribedMessage {};

enum class Role : std::uint8_t { reads, reads_if_connected, writes };

/// A task's end of a topic. It joins the topic of its own name unless it is connected elsewhere.
///
/// A reading port never hands over a message that is not finite or is frozen, and it raises the
/// events for such input, and for input that is stale or back again. So no task has to.
class Port {
 public:
  [[nodiscard]] const char* name() const { return name_; }
  [[nodiscard]] Record record() const { return described_ != nullptr ? *described_ : describe_(); }
  [[nodiscard]] Role role() const { return role_; }
  [[nodiscard]] bool is_connected() const { return !topic_name_.empty(); }
  /// Of a connected reading port, for an event whose text holds "{topics}".
  [[nodiscard]] std::int64_t topic_number() const { return subscription_.topic()->number(); }
  /// A sensor that repeats one value exactly more often is frozen. With 0, as at first, none is.
  void set_max_repeats(Integer count) { max_repeats_ = count; }

 protected:
  Port(Task& task, const char* name, Record (*describe)(), Role role)
      : task_(&task), name_(name), topic_name_(name), describe_(describe), role_(role) {
    task.ports_.push_back(this);
  }

  /// For a `DescribedMessage`. The record must outlive the port.
  Port(Task& task, const char* name, const Record& record, Role role)
      : Port(task, name, nullptr, role) {
    described_ = &record;
  }

  /// Judges each message once, however often it is asked.
  template <class Message>
  bool admits(const Stamped<Message>& message) {
    if (message.sequence == judged_) return is_admitted_;
    judged_ = message.sequence;
    const bool is_finite = has_finite_fields(message);
    if (was_finite_ && !is_finite) raise(task_->not_finite_);
    was_finite_ = is_finite;
    return is_admitted_ = is_finite && !is_frozen(payload_of(message));
  }
  [[nodiscard]] std::span<const std::byte> payload_of(const Stamp& stamp) const {
    const void* slot = &stamp;
    return {static_cast<const std::byte*>(slot) + sizeof stamp,
            subscription_.topic()->payload_size()};
  }
  bool note_fresh(bool is_fresh) {
    if (was_fresh_ != is_fresh) raise(is_fresh ? task_->restored_ : task_->stale_);
    return was_fresh_ = is_fresh;
  }
  [[nodiscard]] Time started() const { return task_->started_; }

  Subscription subscription_;
  Topic* written_ = nullptr;
  std::int64_t depth_ = 1;

 private:
  friend class Core;

  void raise(const EventSource& event) const { event.raise(task_->now_, topic_number()); }

  template <class Message>
  [[nodiscard]] bool has_finite_fields(const Stamped<Message>& message) const {
    if constexpr (std::is_same_v<Message, DescribedMessage>) {
      return described_->is_finite(payload_of(message).data());
    } else {
      return message.is_finite();
    }
  }

  bool is_frozen(std::span<const std::byte> payload) {
    if (max_repeats_ == 0) return false;
    Fingerprint content;
    content.add_words(payload);
    repeats_ = std::exchange(last_content_, content.value()) == content.value() ? repeats_ + 1 : 0;
    if (repeats_ == max_repeats_ + 1) raise(task_->frozen_);
    return repeats_ > max_repeats_;
  }

  Task* task_;
  const char* name_;
  std::string topic_name_;
  Record (*describe_)();
  const Record* described_ = nullptr;
  Role role_;
  Integer max_repeats_ = 0;
  Integer repeats_ = 0;
  std::int64_t last_content_ = -1;
  std::int64_t judged_ = -1;
  bool is_admitted_ = false;
  bool was_finite_ = true;
  bool was_fresh_ = true;
};

/// Reads the latest message.
template <class Message>
class Input : public Port {
 public:
  Input(Task& task, const char* name, Role role = Role::reads)
      : Port(task, name, &Message::describe, role) {}
  Input(Task& task, const char* name, const Record& record, Role role)
      : Port(task, name, record, role) {}

  /// Null if there is none, or it is not finite or frozen.
  [[nodiscard]] const Stamped<Message>* latest() {
    const auto* message = static_cast<const Stamped<Message>*>(subscription_.latest());
    return message != nullptr && admits(*message) ? message : nullptr;
  }

  /// As `latest`, and null too if its time is further than `max_age_s` from now.
  [[nodiscard]] const Stamped<Message>* fresh(Time now, double max_age_s) {
    constexpr Duration kFirstWait =
        900 * kSecond;  // Filters and the laws behind them start slowly.
    if (!is_connected() || (!subscription_.has_begun() && now - started() < kFirstWait)) {
      return nullptr;
    }
    const auto* message = latest();
    return note_fresh(message != nullptr &&
                      std::abs(to_seconds(now - message->time_ns)) <= max_age_s)
               ? message
               : nullptr;
  }
};

/// Reads every message in order. When the queue overflows the oldest are lost, with an event.
template <class Message>
class Queue : public Port {
 public:
  static constexpr std::int64_t kDefaultDepth = 16;

  Queue(Task& task, const char* name, Role role = Role::reads)
      : Port(task, name, &Message::describe, role) {
    depth_ = kDefaultDepth;
  }

  Queue(Task& task, const char* name, const Record& record, Role role)
      : Port(task, name, record, role) {}

  /// To be called from `Task::start`.
  void set_depth(std::int64_t depth) { depth_ = depth; }

  /// The oldest unread message that is finite and not frozen, or null.
  [[nodiscard]] const Stamped<Message>* peek() {
    for (std::int64_t skipped = 0; skipped < depth_; ++skipped) {
      const auto* message = static_cast<const Stamped<Message>*>(subscription_.peek());
      if (message == nullptr || admits(*message)) return message;
      subscription_.next();
    }
    return nullptr;
  }
  const Stamped<Message>* next() {
    const auto* message = peek();
    if (message != nullptr) subscription_.next();
    return message;
  }

  /// The task vouches for a message that it has read, as of this time.
  void note_heard(Time time) { heard_ = time; }
  /// Whether it did so at most `max_age_s` ago, or started as recently.
  bool is_alive(Time now, double max_age_s) {
    return note_fresh(to_seconds(now - heard_.value_or(started())) <= max_age_s);
  }

 private:
  std::optional<Time> heard_;
};

template <class Message>
class Output : public Port {
  static_assert(sizeof(Stamped<Message>) == sizeof(Stamp) + sizeof(Message));

 public:
  Output(Task& task, const char* name) : Port(task, name, &Message::describe, Role::writes) {}

  void publish(Time valid_at, const Message& message) { written_->publish(valid_at, &message); }
};

}  // namespace stationkeep
