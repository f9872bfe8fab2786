#include "core/core.hpp"

#include <algorithm>
#include <utility>

namespace stationkeep {
namespace {

constexpr const char* kHost = "the host";
constexpr const char* kExecutive = "executive";
constexpr const char* kEventTopic = "events";
constexpr const char* kCommandTopic = "commands";
constexpr const char* kTaskTimingTopic = "task_timing";
constexpr const char* kFrameTimingTopic = "frame_timing";
constexpr Duration kLongestPeriod = 1'000'000'000 * kSecond;

std::string task_label(std::string_view name) {
  return "task " + in_quotes(name);
}

Refusal in_task(std::string_view name, const Refusal& refusal) {
  return refusal ? Refusal(task_label(name) + ": " + *refusal) : Refusal();
}

}  // namespace

Refusal Core::add_task(std::string_view name, std::unique_ptr<Task> task, Duration period,
                       Duration offset) {
  if (auto refusal = check_configuring()) return refusal;
  for (const NamedTask& named : tasks_) {
    if (named.name == name) return task_label(name) + " is added twice";
  }
  if (period <= 0) return in_task(name, "the period must be above zero");
  if (period > kLongestPeriod) return in_task(name, "the period must be at most 1e9 s");
  if (offset < 0 || offset >= period) {
    return in_task(name, "the offset must be at least zero and less than the period");
  }
  tasks_.push_back({std::string(name), std::move(task), period, offset});
  return {};
}

Refusal Core::set_parameter(std::string_view task, std::string_view name,
                            std::span<const double> values) {
  Task* found = nullptr;
  if (auto refusal = find_task(task, found)) return refusal;
  return in_task(task, found->parameters().set(name, values));
}

Refusal Core::connect(std::string_view task, std::string_view port, std::string_view topic) {
  Task* found = nullptr;
  if (auto refusal = find_task(task, found)) return refusal;
  for (Port* candidate : found->ports()) {
    if (port != candidate->name_) continue;
    if (topic.empty() && !candidate->is_optional()) {
      return in_task(task, "port " + in_quotes(port) + " needs a topic");
    }
    candidate->topic_name_ = topic;
    candidate->is_named_ = true;
    return {};
  }
  return in_task(task, "there is no port " + in_quotes(port));
}

Refusal Core::add_input(std::string_view topic, std::string_view message,
                        std::size_t payload_size) {
  if (auto refusal = check_configuring()) return refusal;
  if (auto refusal = bus_.add_writer(topic, message, payload_size, kHost, &executive_.frame())) {
    return refusal;
  }
  inputs_.push_back(bus_.find(topic));
  fingerprint_.add(topic);
  fingerprint_.add(message);
  return {};
}

Refusal Core::add_output(std::string_view topic, std::int64_t depth) {
  if (auto refusal = check_configuring()) return refusal;
  outputs_.push_back({std::string(topic), depth, {}});
  return {};
}

Refusal Core::start(Time now) {
  if (auto refusal = check_configuring()) return refusal;
  phase_ = Phase::failed;
  if (!is_in_range(now)) return "the start is over 139 years from 2000";
  fingerprint_.add(now);
  if (auto refusal = add_own_topics()) return refusal;
  settle_optional_ports();
  for (const NamedTask& named : tasks_) {
    if (auto refusal = start_task(named, now)) return refusal;
  }
  for (const NamedTask& named : tasks_) {
    if (auto refusal = join_readers(named)) return refusal;
    schedule(named);
  }
  if (auto refusal = start_commander()) return refusal;
  for (HostQueue& queue : outputs_) {
    if (auto refusal = bus_.add_reader(queue.topic, "", 0, kHost, queue.depth)) return refusal;
    queue.subscription = {bus_.find(queue.topic), queue.depth};
  }
  for (const NamedTask& named : tasks_) {
    if (named.task == nullptr) continue;
    if (auto refusal = named.task->attach(executive_)) return in_task(named.name, refusal);
  }
  bus_.allocate();
  executive_.start(now, bus_.find(kEventTopic));
  executive_.stopwatch().start(executive_.frame_period(), bus_.find(kTaskTimingTopic),
                               bus_.find(kFrameTimingTopic));
  phase_ = Phase::running;
  return {};
}

int Core::step(Time now) {
  if (!executive_.is_paused()) {
    executive_.begin_frame(now);
    commander_.step(now);
  }
  return executive_.run();
}

Refusal Core::check_configuring() const {
  if (phase_ == Phase::running) return "the core has already started";
  if (phase_ == Phase::failed) return "the core's start was refused; make a new core";
  return {};
}

Refusal Core::find_task(std::string_view name, Task*& task) const {
  if (auto refusal = check_configuring()) return refusal;
  for (const NamedTask& named : tasks_) {
    if (named.name != name) continue;
    task = named.task.get();
    if (task == nullptr) return task_label(name) + " is external: it has no parameters or ports";
    return {};
  }
  return "there is no " + task_label(name);
}

void Core::settle_optional_ports() {
  std::vector<Port*> ports;
  for (const NamedTask& named : tasks_) {
    if (named.task == nullptr) continue;
    ports.insert(ports.end(), named.task->ports().begin(), named.task->ports().end());
  }
  const auto is_open = [](const Port* port) { return port->is_optional() && !port->is_named_; };
  std::vector<std::string_view> written;
  for (const auto& topic : bus_.topics()) written.emplace_back(topic->name());
  for (const Port* port : ports) {
    if (port->writes() && !is_open(port)) written.emplace_back(port->topic_name_);
  }
  const auto is_written = [&](const Port* port) {
    return std::ranges::find(written, port->topic_name_) != written.end();
  };
  for (Port* port : ports) {
    if (!port->writes() || !is_open(port)) continue;
    if (is_written(port)) port->topic_name_.clear();
    written.emplace_back(port->topic_name_);
  }
  for (Port* port : ports) {
    if (!port->writes() && is_open(port) && !is_written(port)) port->topic_name_.clear();
  }
}

Refusal Core::start_task(const NamedTask& named, Time now) {
  if (named.task == nullptr) return {};
  if (auto refusal = named.task->parameters().check_complete()) return in_task(named.name, refusal);
  named.task->period_ = named.period;
  named.task->started_ = now;
  if (auto refusal = named.task->start(now)) return in_task(named.name, refusal);
  if (const char* conflict = named.task->tune()) return in_task(named.name, conflict);
  const Parameters& parameters = named.task->parameters();
  fingerprint_.add(parameters.record());
  for (const Field& field : parameters.record().fields)
    fingerprint_.add(parameters.bytes_of(field));
  for (Port* port : named.task->ports()) {
    const Record record = port->record();
    fingerprint_.add(port->topic_name_);
    fingerprint_.add(record);
    if (!port->writes() || !port->is_connected()) continue;
    if (auto refusal = bus_.add_writer(port->topic_name_, record.name, record.size,
                                       task_label(named.name), &executive_.frame())) {
      return refusal;
    }
    port->written_ = bus_.find(port->topic_name_);
    port->written_->set_period(named.period);
  }
  return {};
}

Refusal Core::join_readers(const NamedTask& named) {
  if (named.task == nullptr) return {};
  for (Port* port : named.task->ports()) {
    if (port->writes() || !port->is_connected()) continue;
    const Record record = port->record();
    if (auto refusal = bus_.add_reader(port->topic_name_, record.name, record.size,
                                       task_label(named.name), port->depth_)) {
      return refusal;
    }
    port->subscription_ = {bus_.find(port->topic_name_), port->depth_};
  }
  return {};
}

Refusal Core::add_own_topics() {
  const auto add = [this](const char* topic, const Record& record) {
    return bus_.add_writer(topic, record.name, record.size, "the executive", &executive_.frame());
  };
  if (auto refusal = add(kEventTopic, Event::describe())) return refusal;
  if (auto refusal = add(kTaskTimingTopic, TaskTiming::describe())) return refusal;
  return add(kFrameTimingTopic, FrameTiming::describe());
}

Refusal Core::start_commander() {
  const Topic* commands = bus_.find(kCommandTopic);
  if (commands != nullptr) {
    if (auto refusal = bus_.add_reader(kCommandTopic, Command::describe().name, sizeof(Command),
                                       "the executive", Commander::kCapacity)) {
      return refusal;
    }
  }
  add_events(kExecutive, commander_);
  commander_.start(commands, executive_.entries(), inputs_);
  return {};
}

void Core::schedule(const NamedTask& named) {
  fingerprint_.add(named.period);
  fingerprint_.add(named.offset);
  Executive::Entry entry;
  entry.task = named.task.get();
  entry.period = named.period;
  entry.offset = named.offset;
  entry.overflow_code = add_event_kind(
      {named.name, "queue_overflow", "{} messages overflowed a queue", Severity::warning});
  entry.missed_code = add_event_kind(
      {named.name, "missed_release", "{} releases fell between two frames", Severity::warning});
  if (named.task != nullptr) {
    for (Port* port : named.task->ports()) {
      if (!port->writes()) entry.queues.push_back(&port->subscription_);
      if (port->written_ != nullptr) entry.outputs.push_back(port->written_);
    }
    add_events(named.name, *named.task);
  }
  executive_.add(std::move(entry));
}

void Core::add_events(std::string_view name, const EventOwner& owner) {
  for (EventSource* source : owner.events()) {
    source->topic_ = bus_.find(kEventTopic);
    source->code_ = add_event_kind({name, source->name(), source->text(), source->severity()});
  }
}

Integer Core::add_event_kind(EventKind kind) {
  fingerprint_.add(kind.task);
  fingerprint_.add(kind.name);
  event_kinds_.push_back(kind);
  return std::ssize(event_kinds_) - 1;
}

}  // namespace stationkeep
