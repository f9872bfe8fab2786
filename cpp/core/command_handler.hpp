/// \file
/// A task declares each of its commands as it does its parameters, and names the method that acts.
#pragma once

#include <vector>

#include "core/command.hpp"
#include "core/parameters.hpp"
#include "core/time.hpp"

namespace stationkeep {

class DeclaredCommand;

/// Whatever has commands as members. They register with it as it is built.
class CommandOwner {
 public:
  [[nodiscard]] const std::vector<DeclaredCommand*>& commands() const { return commands_; }

 private:
  friend class DeclaredCommand;

  std::vector<DeclaredCommand*> commands_;
};

/// Unpacks a `Command` into declared arguments, checks each against its rule, and acts on them.
///
/// The first `Integer` whose frame is "TAI" travels in `item`. Other `Integer`s take `target`, and
/// then `item` if that is free. All else travels in `values`, in order, and a last argument that is
/// a `List` takes as many as remain.
class DeclaredCommand {
 public:
  DeclaredCommand(const DeclaredCommand&) = delete;
  DeclaredCommand(DeclaredCommand&&) = delete;
  DeclaredCommand& operator=(const DeclaredCommand&) = delete;
  DeclaredCommand& operator=(DeclaredCommand&&) = delete;
  virtual ~DeclaredCommand() = default;

  [[nodiscard]] Answer handle(const Command& command, Time now);

  [[nodiscard]] const char* name() const { return name_; }
  /// The number by which it is known without naming its task, or 0 if it has none.
  [[nodiscard]] Integer kind() const { return kind_; }
  [[nodiscard]] virtual Parameters& arguments() = 0;

 protected:
  DeclaredCommand(CommandOwner& owner, const char* name, Integer kind) : name_(name), kind_(kind) {
    owner.commands_.push_back(this);
  }

  [[nodiscard]] virtual Answer act(Time now) = 0;

 private:
  const char* name_;
  Integer kind_;
};

template <auto method>
class CommandHandler;

/// Calls a method of its task, with arguments that were declared with `SK_COMMAND`:
/// `CommandHandler<&MyTask::trim> trim_{*this, "trim"};`
template <class Owner, class Arguments, Answer (Owner::*method)(const Arguments&, Time now)>
class CommandHandler<method> final : public DeclaredCommand {
 public:
  CommandHandler(Owner& task, const char* name, Integer kind = 0)
      : CommandHandler(task, task, name, kind) {}

  /// For a method of one of the task's members.
  CommandHandler(CommandOwner& task, Owner& member, const char* name, Integer kind = 0)
      : DeclaredCommand(task, name, kind), owner_(&member) {}

  [[nodiscard]] Parameters& arguments() override { return by_name_; }

 private:
  [[nodiscard]] Answer act(Time now) override { return (owner_->*method)(arguments_, now); }

  Owner* owner_;
  Arguments arguments_;
  Parameters by_name_{Arguments::describe(), &arguments_};
};

}  // namespace stationkeep
