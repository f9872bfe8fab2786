#pragma once

#include <cstdint>
#include <vector>

#include "core/bus.hpp"
#include "core/record.hpp"

namespace stationkeep {

SK_NOTICE(Event, "Something that a task decided or detected. Every task shares the topic `events`.",
          (Integer, code, "", "", "Index into the core's list of events"),
          (double, value, "", "", "The number that the event's text shows in its braces"));

/// A warning says that a task cannot do its job; the harness shows those to the user.
enum class Severity : std::uint8_t { routine, warning };

class EventSource;

/// Whatever has events as members. They register with it as it is built.
class EventOwner {
 public:
  EventOwner() = default;
  EventOwner(const EventOwner&) = delete;
  EventOwner(EventOwner&&) = delete;
  EventOwner& operator=(const EventOwner&) = delete;
  EventOwner& operator=(EventOwner&&) = delete;
  virtual ~EventOwner() = default;

  [[nodiscard]] const std::vector<EventSource*>& events() const { return events_; }

 private:
  friend class EventSource;

  std::vector<EventSource*> events_;
};

/// One kind of event. Its text may hold "{}" for the value that it is raised with, or a list's
/// name in the braces, as in "{wheels}", if the value is a place in that list.
class EventSource {
 public:
  EventSource(EventOwner& owner, const char* name, const char* text,
              Severity severity = Severity::routine)
      : name_(name), text_(text), severity_(severity) {
    owner.events_.push_back(this);
  }

  template <class Number = double>
  void raise(Time now, Number value = {}) const {
    const Event event{code_, static_cast<double>(value)};
    topic_->publish(now, &event);
  }

  /// For a lasting condition: raises the event each time that the condition begins.
  void raise_at_onset(bool holds, Time now, double value = 0.0) {
    if (holds && !held_) raise(now, value);
    held_ = holds;
  }

  [[nodiscard]] const char* name() const { return name_; }
  /// Known once the core has started.
  [[nodiscard]] Integer code() const { return code_; }
  [[nodiscard]] const char* text() const { return text_; }
  [[nodiscard]] Severity severity() const { return severity_; }

 private:
  friend class Core;

  const char* name_;
  const char* text_;
  Topic* topic_ = nullptr;
  Integer code_ = 0;
  Severity severity_;
  bool held_ = false;
};

}  // namespace stationkeep
