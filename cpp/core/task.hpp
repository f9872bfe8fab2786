/// \file
/// What a flight task is made of: parameters, ports and events. Ports and events are members that
/// register with their task as it is built.
#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "core/bus.hpp"
#include "core/parameters.hpp"
#include "core/record.hpp"

namespace stationkeep {

SK_NOTICE(Event, "A decision or a mishap. Every task shares the topic `events`.",
          (Integer, code, "", "", "Index into the core's list of events"),
          (double, value, "", "", "The number that the event's text shows in place of {}"));

class Port;
class EventSource;

class Task {
 public:
  Task(const Task&) = delete;
  Task(Task&&) = delete;
  Task& operator=(const Task&) = delete;
  Task& operator=(Task&&) = delete;
  virtual ~Task() = default;

  /// Checks the parameters against each other and prepares. The last chance to allocate.
  [[nodiscard]] virtual Refusal start(Time /*now*/) { return {}; }
  virtual void step(Time now) = 0;
  [[nodiscard]] virtual Parameters& parameters() = 0;

  [[nodiscard]] const std::vector<Port*>& ports() const { return ports_; }
  [[nodiscard]] const std::vector<EventSource*>& events() const { return events_; }

 protected:
  Task() = default;

  /// Known from `start` on.
  [[nodiscard]] double period_s() const { return to_seconds(period_); }

 private:
  friend class Core;
  friend class Port;
  friend class EventSource;

  Duration period_ = 0;
  std::vector<Port*> ports_;
  std::vector<EventSource*> events_;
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

enum class Role : std::uint8_t { reads, reads_if_connected, writes };

/// A task's end of a topic. It joins the topic of its own name unless it is connected elsewhere.
class Port {
 public:
  [[nodiscard]] const char* name() const { return name_; }
  [[nodiscard]] const Record& record() const { return record_; }
  [[nodiscard]] Role role() const { return role_; }

 protected:
  Port(Task& task, const char* name, Record record, Role role)
      : name_(name), topic_name_(name), record_(std::move(record)), role_(role) {
    task.ports_.push_back(this);
  }

  Subscription subscription_;
  Topic* written_ = nullptr;
  std::int64_t depth_ = 1;

 private:
  friend class Core;

  const char* name_;
  std::string topic_name_;
  Record record_;
  Role role_;
};

/// Reads the latest message.
template <class Message>
class Input : public Port {
 public:
  Input(Task& task, const char* name, Role role = Role::reads)
      : Port(task, name, Message::describe(), role) {}

  [[nodiscard]] const Stamped<Message>* latest() const {
    return static_cast<const Stamped<Message>*>(subscription_.latest());
  }

  /// The latest message, or null if there is none or it is older than `max_age_s`.
  [[nodiscard]] const Stamped<Message>* fresh(Time now, double max_age_s) const {
    const auto* message = latest();
    return message != nullptr && to_seconds(now - message->time_ns) <= max_age_s ? message
                                                                                 : nullptr;
  }
};

/// Reads every message in order. When the queue overflows the oldest are lost, with an event.
template <class Message>
class Queue : public Port {
 public:
  static constexpr std::int64_t kDefaultDepth = 16;

  Queue(Task& task, const char* name, Role role = Role::reads)
      : Port(task, name, Message::describe(), role) {
    depth_ = kDefaultDepth;
  }

  /// To be called from `Task::start`.
  void set_depth(std::int64_t depth) { depth_ = depth; }

  [[nodiscard]] const Stamped<Message>* peek() {
    return static_cast<const Stamped<Message>*>(subscription_.peek());
  }
  const Stamped<Message>* next() {
    return static_cast<const Stamped<Message>*>(subscription_.next());
  }
};

template <class Message>
class Output : public Port {
  static_assert(sizeof(Stamped<Message>) == sizeof(Stamp) + sizeof(Message));

 public:
  Output(Task& task, const char* name) : Port(task, name, Message::describe(), Role::writes) {}

  void publish(Time valid_at, const Message& message) { written_->publish(valid_at, &message); }
};

/// A warning says that a task cannot do its job; the harness shows those to the user.
enum class Severity : std::uint8_t { routine, warning };

/// One kind of event of one task. Its text may hold "{}" for the value that it is raised with.
class EventSource {
 public:
  EventSource(Task& task, const char* name, const char* text, Severity severity = Severity::routine)
      : name_(name), text_(text), severity_(severity) {
    task.events_.push_back(this);
  }

  void raise(Time now, double value = 0.0) const {
    const Event event{code_, value};
    topic_->publish(now, &event);
  }

  /// For a lasting condition: raises the event each time that the condition begins.
  void raise_at_onset(bool holds, Time now, double value = 0.0) {
    if (holds && !held_) raise(now, value);
    held_ = holds;
  }

  [[nodiscard]] const char* name() const { return name_; }
  [[nodiscard]] const char* text() const { return text_; }

 private:
  friend class Core;

  const char* name_;
  const char* text_;
  Severity severity_;
  Topic* topic_ = nullptr;
  Integer code_ = 0;
  bool held_ = false;
};

}  // namespace stationkeep
