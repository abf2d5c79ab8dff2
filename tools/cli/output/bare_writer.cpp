// Plain output that has no header: one number, or a list of properties.
#include <fmt/format.h>

#include "core/base/text.hpp"
#include "tools/cli/escape.hpp"
#include "tools/cli/output/table.hpp"

namespace nuniq::cli {
namespace {

class BareWriter final : public Writer {
 public:
  BareWriter(const Table& table, double confidence, Messages* notes)
      : table_(table), confidence_(confidence), notes_(notes) {}

  void format(Row row, std::string& out) override {
    for (size_t i = 0; i < row.size(); ++i) {
      if (const auto* cell = std::get_if<EstimateCell>(&row[i])) {
        const EstimateText text(*cell);
        out += text.value + "\n";
        note_ = cell->estimate.exact ? "exact"
                                     : fmt::format("{:g}% interval {} to {}", 100 * confidence_,
                                                   grouped(text.lower), grouped(text.upper));
      }
      describe(table_.columns[i].name, row[i]);
    }
    for (const auto& [name, value] : table_.remarks) describe(name, value);
  }

  void finish() override {
    flush_output();
    if (notes_ != nullptr) notes_->note(note_);
  }

 private:
  void describe(std::string_view name, const Cell& cell) {
    if (!std::holds_alternative<uint64_t>(cell)) return;
    const std::string number = grouped(scalar_text(cell));
    if (name == "records") note_ += concat("; ", number, number == "1" ? " record" : " records");
    if (name == "missing" && number != "0") note_ += concat(", ", number, " missing");
    if (name == "filtered") note_ += concat("; ", number, " filtered out");
  }

  const Table& table_;
  double confidence_;
  Messages* notes_;
  std::string note_;
};

void print_property(std::string_view name, std::string_view text) {
  print(fmt::format("{:11}{}\n", name, printable(text)));
}

}  // namespace

std::unique_ptr<Writer> make_bare_writer(const Table& table, double confidence, Messages* notes) {
  return std::make_unique<BareWriter>(table, confidence, notes);
}

void print_properties(std::span<const Property> properties) {
  for (const auto& [name, cell] : properties) {
    if (const auto* label = std::get_if<std::string_view>(&cell)) {
      print_property(name, *label);
    } else if (const auto* labels = std::get_if<Labels>(&cell)) {
      std::vector<std::string> texts;
      for (const auto& each : *labels) texts.push_back(each.value_or(""));
      print_property(name, join(texts));
    } else if (const auto* found = std::get_if<EstimateCell>(&cell)) {
      const EstimateText text(*found);
      const std::string upper = found->estimate.saturated ? "inf" : text.upper;
      print_property(name, text.value);
      print_property("interval", found->estimate.exact ? "exact" : text.lower + " to " + upper);
    } else if (!std::holds_alternative<Absent>(cell)) {
      print_property(name, scalar_text(cell));
    }
  }
}

}  // namespace nuniq::cli
