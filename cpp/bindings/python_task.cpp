// A task whose code is Python's. Its parameters, ports, events and commands are the core's own, so
// staleness, replay and timing treat it as any other.
#include <pybind11/stl.h>

#include <array>
#include <cstddef>
#include <deque>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "bindings/bindings.hpp"

namespace stationkeep {
namespace {

namespace py = pybind11;

py::bytes as_bytes(const void* data, std::size_t size) {
  return {size > 0 ? static_cast<const char*>(data) : "", size};
}

class DescribedOutput : public Port {
 public:
  DescribedOutput(Task& task, const char* name, const Record& record)
      : Port(task, name, record, Role::writes) {}

  void publish(const sk_core& core, Time time, const std::string& payload) {
    if (!core.core.running()) throw CoreError("a task cannot publish before its first step");
    if (payload.size() != written_->payload_size()) throw CoreError("the payload's size is wrong");
    if (!is_in_range(time)) throw CoreError("the time is over 139 years from 2000");
    written_->publish(time, payload.data());
  }
};

/// Parameters or arguments that are declared in Python, with room for their values.
class DescribedValues {
 public:
  explicit DescribedValues(Record record)
      : cells_(record.fields.size()), by_name_(placed(std::move(record)), cells_.data()) {}

  [[nodiscard]] Parameters& by_name() { return by_name_; }
  /// Each field's, as packed numbers.
  [[nodiscard]] py::list values() const {
    py::list all;
    for (const Field& field : by_name_.record().fields) {
      const auto bytes = by_name_.bytes_of(field);
      all.append(as_bytes(bytes.data(), bytes.size()));
    }
    return all;
  }

 private:
  static constexpr int kMaxColumns = 16;
  struct Cell {
    std::vector<double> table;
    std::array<double, kMaxColumns> numbers{};
  };

  static Record placed(Record record) {
    for (std::size_t index = 0; index < record.fields.size(); ++index) {
      Field& field = record.fields[index];
      if (field.columns > kMaxColumns) throw CoreError("a parameter has over 16 columns");
      const bool is_table = field.storage == Storage::table;
      field.offset =
          index * sizeof(Cell) + (is_table ? offsetof(Cell, table) : offsetof(Cell, numbers));
    }
    return record;
  }

  std::vector<Cell> cells_;
  Parameters by_name_;
};

class DescribedCommand final : public DeclaredCommand {
 public:
  using Action = std::function<Answer(const DescribedValues&, Time)>;

  DescribedCommand(Task& task, const char* name, Record record, Action action)
      : DeclaredCommand(task, name, 0), arguments_(std::move(record)), action_(std::move(action)) {}

  [[nodiscard]] Parameters& arguments() override { return arguments_.by_name(); }

 private:
  [[nodiscard]] Answer act(Time now) override { return action_(arguments_, now); }

  DescribedValues arguments_;
  Action action_;
};

/// `hooks` has the methods start, tune, step, stop, take_charge and command. Each returns None, or
/// why it failed. A command that is refused returns an empty reason.
class PythonTask final : public Task {
 public:
  PythonTask(sk_core& core, py::object hooks, const py::handle& parameters)
      : core_(&core), hooks_(std::move(hooks)), parameters_(described(parameters)) {}

  [[nodiscard]] Refusal start(Time now) override { return call("start", now); }
  [[nodiscard]] const char* tune() override {
    conflict_ = call("tune", 0);
    return conflict_ ? conflict_->c_str() : nullptr;
  }
  void step(Time now) override { fly("step", now); }
  void stop(Time now) override { fly("stop", now); }
  void take_charge(Time now) override { fly("take_charge", now); }
  [[nodiscard]] Parameters& parameters() override { return parameters_.by_name(); }

  [[nodiscard]] py::list values() const { return parameters_.values(); }

  void add_command(const std::string& name, const py::handle& arguments) {
    commands_.emplace_back(*this, kept(name), described(arguments),
                           [this, name](const DescribedValues& given, Time now) {
                             const py::gil_scoped_acquire gil;
                             Refusal refusal = call("command", now, name, given.values());
                             if (!refusal) return Answer::done;
                             if (!refusal->empty() && !failure_) fail(std::move(refusal));
                             return Answer::unable;
                           });
  }

  py::object add_input(const std::string& name, const py::handle& message, bool is_optional) {
    auto* input = &inputs_.emplace_back(*this, kept(name), kept_record(message), role(is_optional));
    return py::cpp_function(
        [this, input, size = slot_size()](Time now, std::optional<double> max_age_s) {
          if (!core_->core.running()) return copied(nullptr, 0);
          if (!is_in_range(now)) throw CoreError("the time is over 139 years from 2000");
          return copied(max_age_s ? input->fresh(now, *max_age_s) : input->latest(), size);
        });
  }

  py::object add_queue(const std::string& name, const py::handle& message, bool is_optional,
                       std::int64_t depth) {
    auto* queue = &queues_.emplace_back(*this, kept(name), kept_record(message), role(is_optional));
    queue->set_depth(depth);
    return py::cpp_function([queue, size = slot_size()] { return copied(queue->next(), size); });
  }

  py::object add_output(const std::string& name, const py::handle& message) {
    auto* output = &outputs_.emplace_back(*this, kept(name), kept_record(message));
    return py::cpp_function([this, output](Time time, const std::string& payload) {
      output->publish(*core_, time, payload);
    });
  }

  py::object add_event(const std::string& name, const std::string& text, bool is_warning) {
    auto* event = &events_.emplace_back(*this, kept(name), kept(text),
                                        is_warning ? Severity::warning : Severity::routine);
    return py::cpp_function([this, event](Time time, double number) {
      if (!core_->core.running()) throw CoreError("a task has no events before its first step");
      event->raise(time, number);
    });
  }

 private:
  static Role role(bool is_optional) {
    return is_optional ? Role::reads_if_connected : Role::reads;
  }
  static py::object copied(const void* message, std::size_t size) {
    return message != nullptr ? py::object(as_bytes(message, size)) : py::object(py::none());
  }

  const char* kept(const std::string& text) { return texts_.emplace_back(text).c_str(); }
  const Record& kept_record(const py::handle& message) {
    return records_.emplace_back(described(message));
  }
  /// Of the last port that was added.
  [[nodiscard]] std::size_t slot_size() const { return sizeof(Stamp) + records_.back().size; }

  Field described_field(const py::handle& given, std::size_t offset) {
    const auto text = [&](const char* key) { return kept(given.attr(key).cast<std::string>()); };
    const auto flag = [&](const char* key) { return given.attr(key).cast<bool>(); };
    Storage storage = flag("is_integer") ? Storage::integer : Storage::real;
    if (flag("is_table")) storage = Storage::table;
    const Rule rule{.lowest = given.attr("lowest").cast<double>(),
                    .highest = given.attr("highest").cast<double>(),
                    .is_fixed = flag("is_fixed")};
    return {text("name"),    storage,      given.attr("columns").cast<int>(),
            offset,          text("unit"), text("frame"),
            text("meaning"), rule};
  }

  /// From a `fsw.declarations.Record`.
  Record described(const py::handle& given) {
    Record record{kept(given.attr("name").cast<std::string>()), "", 0, false, {}};
    for (const py::handle field : given.attr("fields")) {
      const Field& added = record.fields.emplace_back(described_field(field, record.size));
      record.size += sizeof(double) * static_cast<std::size_t>(added.columns);
    }
    return record;
  }

  /// Nothing may be thrown through the core.
  template <class... Arguments>
  Refusal call(const char* hook, const Arguments&... arguments) {
    const py::gil_scoped_acquire gil;
    try {
      return hooks_.attr(hook)(arguments...).template cast<Refusal>();
    } catch (const std::exception& error) {
      return error.what();
    }
  }

  void fly(const char* hook, Time now) {
    if (!failure_) fail(call(hook, now));
  }

  void fail(Refusal reason) {
    failure_ = std::move(reason);
    if (failure_ && core_->failure == nullptr) core_->failure = failure_->c_str();
  }

  sk_core* core_;
  py::object hooks_;
  std::deque<std::string> texts_;
  std::deque<Record> records_;
  DescribedValues parameters_;
  std::deque<DescribedCommand> commands_;
  std::deque<Input<DescribedMessage>> inputs_;
  std::deque<Queue<DescribedMessage>> queues_;
  std::deque<DescribedOutput> outputs_;
  std::deque<EventSource> events_;
  Refusal conflict_;
  Refusal failure_;
};

PythonTask* add_python_task(sk_core& core, const std::string& name, py::object hooks,
                            const py::handle& parameters, Duration period, Duration offset) {
  auto task = std::make_unique<PythonTask>(core, std::move(hooks), parameters);
  PythonTask* added = task.get();
  if (auto refusal = core.core.add_task(name, std::move(task), period, offset)) {
    throw CoreError(*refusal);
  }
  return added;
}

}  // namespace

void bind_python_tasks(py::module_& module, py::class_<sk_core>& handle) {
  py::class_<PythonTask, std::unique_ptr<PythonTask, py::nodelete>>(module, "PythonTask")
      .def("values", &PythonTask::values)
      .def("add_command", &PythonTask::add_command)
      .def("add_input", &PythonTask::add_input)
      .def("add_queue", &PythonTask::add_queue)
      .def("add_output", &PythonTask::add_output)
      .def("add_event", &PythonTask::add_event);
  handle.def("add_python_task", &add_python_task, py::return_value_policy::reference)
      .def("failure", [](const sk_core& core) { return core.failure; });
}

}  // namespace stationkeep
