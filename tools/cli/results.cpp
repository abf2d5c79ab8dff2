#include "tools/cli/results.hpp"

#include <fmt/format.h>

#include <chrono>
#include <cmath>
#include <mutex>
#include <set>

#include "core/base/utc.hpp"
#include "core/time/calendar.hpp"
#include "tools/cli/escape.hpp"

namespace nuniq::cli {
namespace {

std::string number_text(double number, bool fraction) {
  return fraction ? fmt::format("{:.6g}", number) : whole(number);
}

std::string json_label(const std::optional<std::string>& label) {
  return label ? json_string(*label) : "null";
}

std::string json_ending(std::optional<uint64_t> records, std::optional<uint64_t> missing,
                        const Remarks& remarks, bool is_grouped, bool partial) {
  std::string out =
      records ? fmt::format(R"(,"records":{},"missing":{})", *records, missing.value_or(0)) : "";
  if (remarks.filtered && !is_grouped) out += fmt::format(R"(,"filtered":{})", *remarks.filtered);
  if (remarks.skipped > 0) out += fmt::format(R"(,"skipped":{})", remarks.skipped);
  return out + (partial ? ",\"partial\":true}\n" : "}\n");
}

std::string json_line(const Result& result, const Remarks& remarks, bool partial,
                      const std::string& extra) {
  std::string out = "{" + extra + "\"column\":" + json_label(result.column);
  for (size_t i = 0; i < result.group.size(); ++i)
    out += (i == 0 ? ",\"group\":[" : ",") + json_label(result.group[i]);
  if (!result.group.empty()) out += ']';
  if (result.start && result.end)
    out +=
        fmt::format(R"(,"start":"{}","end":"{}")", utc_text(*result.start), utc_text(*result.end));
  return out + "," + json_members(result.estimate) +
         json_ending(result.records, result.missing, remarks, !result.group.empty() || result.start,
                     partial);
}

void describe_single(const Result& result, const Remarks& remarks, double confidence,
                     Messages& messages) {
  const Estimate& estimate = result.estimate;
  std::string text =
      estimate.exact ? "exact"
                     : fmt::format("{:g}% interval {} to {}", 100 * confidence,
                                   grouped(whole(estimate.lower)), grouped(whole(estimate.upper)));
  if (result.records)
    text += fmt::format("; {} record{}", grouped(std::to_string(*result.records)),
                        result.records == 1U ? "" : "s");
  if (result.missing > 0U)
    text += fmt::format(", {} missing", grouped(std::to_string(*result.missing)));
  if (remarks.filtered)
    text += fmt::format("; {} filtered out", grouped(std::to_string(*remarks.filtered)));
  flush_output();
  messages.note(text);
}

bool has_whole_days(const Shape& shape) {
  return std::string_view("dwo").find(shape.every.back()) != std::string_view::npos;
}

/// On a terminal, days are the dates of their zone. Shorter periods stay in UTC, where no hour
/// comes twice.
std::string short_time(int64_t seconds, const Shape& shape) {
  if (has_whole_days(shape)) {
    const std::string text = utc_text(Calendar(shape.every, shape.time_zone).to_local(seconds));
    return text.substr(0, text.find('T'));
  }
  std::string text = utc_text(seconds);
  text[text.find('T')] = ' ';
  return text.substr(0, text.size() - (shape.every.back() == 's' ? 1 : 4));
}

Table counts_table(const Shape& shape, Style style, bool with_records) {
  const bool aligned = Table::is_aligned(style);
  std::vector<Table::Heading> headings;
  if (shape.columns.size() != 1 || (shape.by.empty() && shape.every.empty()))
    headings.push_back({"column"});
  for (const std::string& name : shape.by) headings.push_back({name});
  if (!shape.every.empty()) {
    const bool is_local = has_whole_days(shape) && !shape.time_zone.empty();
    const std::string start = fmt::format("start ({})", is_local ? shape.time_zone : "UTC");
    headings.insert(headings.end(), {{aligned ? start : "start"}, {"end"}});
  }
  add_estimate_headings(style, headings);
  if (with_records) headings.insert(headings.end(), {{"records", true}, {"missing", true}});
  return {style, std::move(headings)};
}

void fill_row(const Result& result, const Shape& shape, Style style, bool aligned,
              Table::Row& row) {
  row.clear();
  if (shape.columns.size() != 1 || (shape.by.empty() && shape.every.empty()))
    row.push_back(result.column);
  row.insert(row.end(), result.group.begin(), result.group.end());
  for (const std::optional<int64_t>& time : {result.start, result.end}) {
    if (time) row.emplace_back(aligned ? short_time(*time, shape) : utc_text(*time));
  }
  add_estimate_cells(style, result.estimate, row);
}

}  // namespace

std::string whole(double number) {
  return number >= 0 && number < 0x1p63 ? std::to_string(std::llround(number))
                                        : fmt::format("{:.0f}", number);
}

std::string json_members(const Estimate& estimate, bool fraction) {
  if (estimate.saturated)
    return fmt::format(R"("estimate":null,"lower":{},"upper":null,"exact":false,"saturated":true)",
                       whole(estimate.lower));
  return fmt::format(R"("estimate":{},"lower":{},"upper":{},"exact":{})",
                     number_text(estimate.value, fraction), number_text(estimate.lower, fraction),
                     number_text(estimate.upper, fraction), estimate.exact);
}

void add_estimate_headings(Style style, std::vector<Table::Heading>& headings) {
  headings.push_back({"estimate", true});
  if (Table::is_aligned(style)) return headings.push_back({"interval", true});
  headings.insert(headings.end(), {{"lower", true}, {"upper", true}});
}

void add_estimate_cells(Style style, const Estimate& estimate, Table::Row& row, bool fraction) {
  static const bool kAligned = Table::is_aligned(style);
  const std::string lower = number_text(estimate.lower, fraction);
  const std::string upper = estimate.saturated ? "" : number_text(estimate.upper, fraction);
  row.emplace_back(estimate.saturated ? "saturated" : number_text(estimate.value, fraction));
  if (kAligned) {
    row.emplace_back(estimate.exact ? "exact"
                                    : fmt::format("{} – {}", grouped(lower), grouped(upper)));
  } else {
    row.insert(row.end(), {lower, upper});
  }
}

void check_printable(const Counts& counts, const Arguments& arguments) {
  counts.check(arguments.results);
  if (!counts.is_single() || counts.spec().kind == Kind::exact) return;
  const Estimate estimate = counts.estimate(arguments.results.estimate);
  if (estimate.saturated) throw LimitError(std::string(estimate.note));
}

void print_counts(const Counts& counts, const Arguments& arguments, bool partial,
                  Messages& messages, const std::string& json_extra) {
  const Style style = arguments.style;
  const bool aligned = Table::is_aligned(style);
  const bool with_records = arguments.command == Command::count && !aligned;
  const bool bare = style == Style::plain && counts.is_single();

  // A wrong call prints nothing, not even the header.
  if (arguments.command == Command::inspect) counts.check(arguments.results);
  messages.hide_progress();
  std::optional<Table> table;
  if (!bare && style != Style::json)
    table.emplace(counts_table(counts.shape(), style, with_records));
  std::mutex noting;
  std::set<std::string_view> notes;
  const auto format = [&](const Result& result, std::string& out) {
    if (!result.estimate.note.empty()) {
      const std::lock_guard lock(noting);
      notes.insert(result.estimate.note);
    }
    if (!table) return void(out += json_line(result, counts.remarks(), partial, json_extra));
    thread_local Table::Row row;
    fill_row(result, counts.shape(), style, aligned, row);
    if (with_records)
      row.insert(row.end(), {std::to_string(result.records.value_or(0)),
                             std::to_string(result.missing.value_or(0))});
    aligned ? table->add(row, result.estimate.value) : table->append_line(row, out);
  };
  std::vector<std::string> warnings;
  if (bare) {
    const Result result = counts.results(arguments.results).front();
    if (!result.estimate.note.empty()) messages.warn(result.estimate.note);
    print(whole(result.estimate.value) + "\n");
    if (!arguments.watch)
      describe_single(result, counts.remarks(), arguments.results.estimate.confidence, messages);
  } else {
    warnings = counts.write(arguments.results, format, print, aligned ? 1 : arguments.run.threads);
  }
  if (table) table->finish();
  flush_output();
  for (const std::string_view note : notes) messages.warn(note);
  for (const std::string& text : warnings) messages.warn(text);
}

void print_moments(const Moments& moments, const Arguments& arguments, bool partial,
                   Messages& messages) {
  messages.hide_progress();
  const Style style = arguments.style;
  const bool several_columns =
      !moments.results.empty() && moments.results.front().column != moments.results.back().column;
  std::optional<Table> table;
  if (style == Style::csv || (style == Style::plain && moments.results.size() != 1)) {
    std::vector<Table::Heading> headings(several_columns ? 1 : 0, {"column"});
    headings.push_back({"k", true});
    add_estimate_headings(style, headings);
    table.emplace(style, std::move(headings));
  }
  for (const Moment& moment : moments.results) {
    if (!moment.estimate.note.empty())
      messages.warn(fmt::format("k = {}: {}", moment.k, moment.estimate.note));
    const std::string& digits = moment.digits;
    if (table) {
      Table::Row row(several_columns ? 1 : 0, moment.column);
      row.emplace_back(std::to_string(moment.k));
      const size_t first = row.size();
      add_estimate_cells(style, moment.estimate, row);
      if (!digits.empty())
        std::fill(row.begin() + static_cast<ptrdiff_t>(first),
                  row.end() - (Table::is_aligned(style) ? 1 : 0), digits);
      table->add(row);
    } else if (style == Style::json) {
      const std::string members =
          digits.empty()
              ? json_members(moment.estimate)
              : fmt::format(R"("estimate":{0},"lower":{0},"upper":{0},"exact":true)", digits);
      print(fmt::format(
          R"({{"column":{},"k":{},{}{})", json_label(moment.column), moment.k, members,
          json_ending(moment.records, moment.missing, moments.remarks, false, partial)));
    } else {
      print((digits.empty() ? whole(moment.estimate.value) : digits) + "\n");
      describe_single({{}, {}, {}, {}, moment.estimate, moment.records, moment.missing},
                      moments.remarks, arguments.results.estimate.confidence, messages);
    }
  }
  if (table) table->finish();
}

}  // namespace nuniq::cli
