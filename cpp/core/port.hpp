/// \file
/// A task's ends of the bus.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

#include "core/bus.hpp"
#include "core/fingerprint.hpp"
#include "core/task_base.hpp"

namespace stationkeep {

/// Stands for a message whose fields are known only at start-up. Its payload follows its stamp.
struct DescribedMessage {};

/// An optional port is one of the second or the fourth kind. Unless it is connected by name, one
/// that reads is left unconnected if nothing writes its topic, and one that writes if something
/// else does.
enum class Role : std::uint8_t { reads, reads_if_connected, writes, writes_if_free };

/// A task's end of a topic. It joins the topic of its own name unless it is connected elsewhere.
///
/// A reading port never hands over a message that is not finite or is frozen, and it raises the
/// events for such input, and for input that is stale or back again. So no task has to.
class Port {
 public:
  [[nodiscard]] const char* name() const { return name_; }
  [[nodiscard]] Record record() const { return described_ != nullptr ? *described_ : describe_(); }
  [[nodiscard]] bool writes() const {
    return role_ == Role::writes || role_ == Role::writes_if_free;
  }
  [[nodiscard]] bool is_optional() const {
    return role_ == Role::reads_if_connected || role_ == Role::writes_if_free;
  }
  /// For an output, the release that added it. A node numbers later topics after earlier ones.
  [[nodiscard]] int release() const { return release_; }
  /// Known from `Task::start` on.
  [[nodiscard]] bool is_connected() const { return !topic_name_.empty(); }
  /// Of a connected reading port, for an event whose text holds "{topics}".
  [[nodiscard]] std::int64_t topic_number() const { return subscription_.topic()->number(); }
  /// The topic of a reading port, or null if it is not connected. Known from `Task::attach` on.
  [[nodiscard]] const Topic* topic() const { return subscription_.topic(); }
  /// Whether the writer is in charge, and has published or has had the time to.
  [[nodiscard]] bool is_due(Time now) const {
    constexpr Duration kFirstWait =
        900 * kSecond;  // Filters and the laws behind them start slowly.
    if (topic() == nullptr || topic()->is_suspended()) return false;
    return topic()->has_begun() || now - std::max(started(), topic()->resumed_at()) >= kFirstWait;
  }
  /// How long its writer takes for so many steps; 0 if that is the host.
  [[nodiscard]] double writer_steps_s(double steps) const {
    return topic() != nullptr ? steps * to_seconds(topic()->period()) : 0.0;
  }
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
  int release_ = 1;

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
  bool is_named_ = false;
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
    // Only a task that cannot do without a topic misses it while its writer waits for a phase.
    if (!is_due(now) && (is_optional() || topic() == nullptr || !topic()->is_suspended())) {
      return nullptr;
    }
    const auto* message = latest();
    return note_fresh(message != nullptr &&
                      std::abs(to_seconds(now - message->time_ns)) <= max_age_s)
               ? message
               : nullptr;
  }

  /// As `fresh`, but a slower writer may take up to three of its own steps.
  [[nodiscard]] const Stamped<Message>* current(Time now, double max_age_s) {
    return fresh(now, std::max(max_age_s, writer_steps_s(3.0)));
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

/// The release in which a task gained an output.
struct Since {
  int release;
};

template <class Message>
class Output : public Port {
  static_assert(sizeof(Stamped<Message>) == sizeof(Stamp) + sizeof(Message));

 public:
  Output(Task& task, const char* name) : Port(task, name, &Message::describe, Role::writes) {}

  /// An optional one. A task that has been released can gain no other kind of output, because some
  /// user's core may have a writer of that topic already.
  Output(Task& task, const char* name, Since since)
      : Port(task, name, &Message::describe, Role::writes_if_free) {
    release_ = since.release;
  }

  void publish(Time valid_at, const Message& message) {
    if (written_ != nullptr) written_->publish(valid_at, &message);
  }
};

}  // namespace stationkeep
