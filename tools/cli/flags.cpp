#include "tools/cli/flags.hpp"

#include <algorithm>
#include <array>
#include <map>

#include <nuniq/fm.hpp>
#include <nuniq/parallel_add.hpp>

#include "core/base/text.hpp"
#include "core/normalise/options.hpp"
#include "core/sketch/kinds.hpp"
#include "tools/cli/values.hpp"

namespace nuniq::cli {
namespace {

using A = Arguments&;
using V = std::string_view;

constexpr unsigned bit(Command command) { return 1U << static_cast<unsigned>(command); }

constexpr unsigned kCount = bit(Command::count);
constexpr unsigned kMerge = bit(Command::merge);
constexpr unsigned kMoments = bit(Command::moments);
constexpr unsigned kPlan = bit(Command::plan);
constexpr unsigned kStored = kMerge | bit(Command::inspect);
constexpr unsigned kSketching = kCount | bit(Command::overlap);
constexpr unsigned kReading = kSketching | kMoments;
constexpr unsigned kAll = kReading | kStored | kPlan;
constexpr unsigned kMergeTable = kMerge | Flag::kTablesOnly;
constexpr unsigned kTables = kReading | kMergeTable;
constexpr unsigned kRepeatable = Flag::kRepeatable;

const std::string kFormats = join(kFormatNames, "|");
constexpr V kTypes = "text|number";
constexpr V kGenerated = "man|bash|zsh|fish";

template <class Keep>
std::string methods_where(const Keep& keep) {
  std::vector<V> names;
  std::vector<Method> methods = all_methods();
  std::ranges::stable_sort(methods, {}, &Method::estimator);
  for (const Method& method : methods) {
    if (keep(method)) names.push_back(method.name);
  }
  return join(names, "|");
}

const std::string kSketches =
    methods_where([](const Method& each) { return !each.advice.empty(); });
const std::string kSystems =
    methods_where([](const Method& each) { return each.info->basis == Basis::foreign; });
const std::string kEstimators = join(kEstimatorNames, "|");

V checked_choice(V value, V choices) {
  parse_choice(value, choices);
  return value;
}

V checked_text(V value) {
  if (value.empty()) throw UsageError("some text");
  return value;
}

size_t parse_field(V value) {
  const bool is_from_end = value.starts_with('-');
  const size_t field = parse_whole(value.substr(is_from_end ? 1 : 0), 1, InputOptions::kMaxColumns);
  return is_from_end ? InputOptions::from_end(field) : field;
}

void set_delimiter(InputOptions& input, V value) {
  const std::string text = parse_delimiter(value);
  input.delimiter = text.size() == 1 ? std::optional(text[0]) : std::nullopt;
  input.long_delimiter = text.size() == 1 ? "" : text;
}

V checked_folder(V value) {
  if (value.empty()) throw UsageError("a folder");
  return value;
}

char checked_character(V value) {
  if (value.size() != 1) throw UsageError("one character");
  return value[0];
}

void set_style(A arguments, Style style) {
  if (arguments.style != Style::plain && arguments.style != style)
    throw UsageError(style == Style::csv ? "given without --json" : "given without --csv");
  arguments.style = style;
}

constexpr std::array kCommands{
    CommandInfo{Command::count, "count", "[FILE...]",
                "Count the distinct values in files, folders or standard input",
                "nuniq access.log                       distinct lines\n"
                "nuniq -f 1 access.log                  distinct first fields\n"
                "nuniq -c user events.csv.gz            distinct values of a column\n"
                "nuniq -c user --by country events.csv  a count for each country\n"
                "nuniq -c user --where country=DE lake/  a folder of Parquet, with a condition\n"
                "nuniq -c user --time time --every 1d --window 7d events.jsonl  weekly users\n"
                "nuniq -f 1 --save monday.nuq access.log  keep the sketch, to merge later\n"},
    CommandInfo{
        Command::merge, "merge", "FILE...",
        "Count the union of stored sketches, or of a column of them",
        "nuniq merge monday.nuq tuesday.nuq     distinct values over both days\n"
        "nuniq merge --total day-*.nuq          without their groups and periods\n"
        "nuniq merge -c users --by country daily.csv  a column that a warehouse exported\n"},
    CommandInfo{Command::inspect, "inspect", "SKETCH",
                "Show a stored sketch's kind, parameters, size and count",
                "nuniq inspect monday.nuq\n"},
    CommandInfo{Command::overlap, "overlap", "A B...",
                "Compare inputs or stored sketches, pair by pair",
                "nuniq overlap -f 1 monday.log tuesday.log  who came back\n"
                "nuniq overlap -c ip day-*.log          the same for every pair of days\n"},
    CommandInfo{Command::moments, "moments", "[FILE...]",
                "Estimate frequency moments: the sum of each value's count to the power k",
                "nuniq moments -f 1 access.log          moments 0, 1 and 2\n"
                "nuniq moments -k 3 -k 4 access.log     higher ones, by sampling\n"},
    CommandInfo{Command::plan, "plan", "", "Choose a sketch for an error and a largest count",
                "nuniq plan --error 1% --max-distinct 1e9\n"},
};

constexpr V kWhat = "What to count";
constexpr V kInput = "Input, where detection is not enough";
constexpr V kValues = "Values, never changed unless asked";
constexpr V kGroups = "Groups and periods";
constexpr V kSketch = "Sketch";
constexpr V kOutput = "Output";
constexpr V kRunning = "Running";

// clang-format off
const std::array kFlags{
    Flag{kWhat, "field", 'f', "N", kTables | kRepeatable, "The Nth blank-separated field, as in awk; -1 is the last",
         [](A a, V v) { a.input.fields.push_back(parse_field(v)); }},
    Flag{kWhat, "column", 'c', "NAME", kTables | kRepeatable,
         "A column of a table or a log, or a path such as geo.country or cast[]; repeatable",
         [](A a, V v) { a.input.columns.emplace_back(v); }},
    Flag{kWhat, "all-columns", 0, "", kReading, "Every column",
         [](A a, V) { a.input.all_columns = true; }},
    Flag{kWhat, "tuple", 0, "", kReading, "The -c or -f values together are one key",
         [](A a, V) { a.input.tuple = true; }},
    Flag{kWhat, "where", 0, "CONDITION", kTables | kRepeatable,
         "Only the rows that pass, such as 'status>=400'; = != < <= > >= ~ !~; repeatable",
         [](A a, V v) { a.input.where.emplace_back(v); }},
    Flag{kWhat, "pattern", 0, "REGEX", kReading,
         "The first group of this RE2 pattern in each line; named groups are columns",
         [](A a, V v) { a.input.pattern = checked_text(v); }},
    Flag{kWhat, "raw", 0, "", kReading, "Lines as bytes, the empty one included, as sort -u has them",
         [](A a, V) { a.input.raw = true; }},
    Flag{kWhat, "moment", 'k', "K", kMoments | kRepeatable, "A moment from 0 to 64; repeatable (default 0, 1, 2)",
         [](A a, V v) { a.orders.push_back(static_cast<int>(parse_whole(v, 0, kMaxMoment))); }},

    Flag{kInput, "format", 0, kFormats, kTables, "The format",
         [](A a, V v) { a.input.format = format_named(checked_choice(v, kFormats)); }},
    Flag{kInput, "delimiter", 'd', "TEXT", kTables, "The delimiter: any text, or tab",
         [](A a, V v) { set_delimiter(a.input, v); }},
    Flag{kInput, "escape", 0, "CHAR", kTables, "This escapes the next character, and \\N is missing",
         [](A a, V v) { a.input.escape = checked_character(v); }},
    Flag{kInput, "zero-terminated", 'z', "", kReading, "Records end with NUL",
         [](A a, V) { a.input.zero_terminated = true; }},
    Flag{kInput, "encoding", 0, "NAME", kTables, "The encoding, as iconv names it",
         [](A a, V v) { a.input.encoding = checked_text(v); }},
    Flag{kInput, "no-header", 0, "", kTables, "There is no header; columns are numbers from 1",
         [](A a, V) { a.input.header = false; }},
    Flag{kInput, "no-quotes", 0, "", kTables, "Quotes are plain text",
         [](A a, V) { a.input.quotes = false; }},
    Flag{kInput, "skip-rows", 0, "N", kTables, "Pass over the first N lines of each file",
         [](A a, V v) { a.input.skip_rows = parse_whole(v, 0, INT64_MAX); }},
    Flag{kInput, "skip-bad", 0, "", kTables, "Pass over malformed records, and say how many",
         [](A a, V) { a.input.skip_bad = true; }},
    Flag{kInput, "max-record", 0, "SIZE", kTables, "The longest record, up to 1G (default 64M)",
         [](A a, V v) { a.input.max_record = parse_size(v); }},

    Flag{kValues, "trim", 0, "", kReading, "Ignore white space around values",
         [](A a, V) { a.input.trim = true; }},
    Flag{kValues, "ignore-case", 0, "", kReading, "Ignore case, in any script",
         [](A a, V) { a.input.ignore_case = true; }},
    Flag{kValues, "null", 0, "TEXT", kTables | kRepeatable, "This value is missing; repeatable",
         [](A a, V v) { a.input.nulls.emplace_back(v); }},
    Flag{kValues, "type", 0, kTypes, kTables, "As numbers, 7, 07 and 7.0 are one value; as text, Parquet's 7 is CSV's 7",
         [](A a, V v) { a.input.as_text = !(a.input.numbers = parse_choice(v, kTypes) == 1); }},

    Flag{kGroups, "by", 0, "NAME", kCount | kMerge | kRepeatable,
         "A result for each value of this column or field; repeatable",
         [](A a, V v) { a.input.by.emplace_back(v); }},
    Flag{kGroups, "time", 0, "NAME", kCount | kMergeTable, "The column or field that has each record's time",
         [](A a, V v) { a.input.time = v; }},
    Flag{kGroups, "clock", 0, "NAME", kCount | kMergeTable, "The column that has the time of day, if --time is a date",
         [](A a, V v) { a.input.clock = v; }},
    Flag{kGroups, "year", 0, "N", kTables, "The year of the first time, if times have none",
         [](A a, V v) { a.input.year = static_cast<int>(parse_whole(v, 1, 9999)); }},
    Flag{kGroups, "every", 0, "LENGTH", kCount | kMerge,
         "A result for each period, such as 15m, 1h, 1d, 1w (from Monday), 1mo or 1y",
         [](A a, V v) { a.input.every = checked_text(v); }},
    Flag{kGroups, "window", 0, "LENGTH", kCount | kMerge,
         "Each result covers this long, up to the end of its period",
         [](A a, V v) { a.results.window = checked_text(v); }},
    Flag{kGroups, "time-format", 0, "FORMAT", kTables, "The form of the times, such as %d/%m/%Y",
         [](A a, V v) { a.input.time_format = checked_text(v); }},
    Flag{kGroups, "time-zone", 0, "ZONE", kTables,
         "For periods, and times without an offset: Europe/Berlin or +05:30 (default UTC)",
         [](A a, V v) { a.input.time_zone = checked_text(v); }},
    Flag{kGroups, "total", 0, "", kMerge, "Drop the groups and periods, but for --by and --every",
         [](A a, V) { a.total = true; }},
    Flag{kGroups, "top", 0, "N", kCount | kMerge, "Only the N largest results",
         [](A a, V v) { a.results.top = parse_whole(v, 1, INT64_MAX); }},

    Flag{kSketch, "exact", 0, "", kReading, "Keep the values themselves; memory grows with them",
         [](A a, V) { a.exact = true; }},
    Flag{kSketch, "sketch", 0, kSketches, kSketching,
         "Use this sketch at every count (default: exact while small, then hll)",
         [](A a, V v) { a.sketch = checked_choice(v, kSketches); }},
    Flag{kSketch, "precision", 'p', "N", kReading,
         "2^N registers, buckets, lanes, bits or hashes (default 16 for hll: 0.41% in 64 KiB)",
         [](A a, V v) { a.precision = parse_int(v); }},
    Flag{kSketch, "error", 0, "SHARE", kSketching | kPlan,
         "The relative standard error to size for, such as 1%",
         [](A a, V v) { a.error = parse_share(v); }},
    Flag{kSketch, "max-distinct", 0, "N", kSketching | kPlan, "The largest count to size for",
         [](A a, V v) { a.max_distinct = parse_positive(v); }},
    Flag{kSketch, "lanes", 0, "N", kSketching, "Any number of lanes, for fm",
         [](A a, V v) { a.lanes = parse_whole(v, 1, Fm::kMaxLanes); }},
    Flag{kSketch, "variables", 0, "N", kMoments,
         "Positions to sample, for moments from 2 up (default 100000, from 3 up)",
         [](A a, V v) { a.variables = parse_whole(v, 1, FkSampler::kMaxVariables); }},
    Flag{kSketch, "estimator", 0, kEstimators, kCount | kStored | kMoments,
         "How the sketch is turned into a count",
         [](A a, V v) { a.estimator = estimator_named(checked_choice(v, kEstimators)); }},
    Flag{kSketch, "group-size", 0, "N", kCount | kStored | kMoments,
         "Lanes or variables in a group, for median-of-means and mean-of-medians",
         [](A a, V v) { a.results.estimate.group_size = parse_whole(v, 1, INT32_MAX); }},
    Flag{kSketch, "seed", 0, "N", kReading, "The hash seed; only equal seeds merge (default 0)",
         [](A a, V v) { a.seed = parse_whole(v, 0, UINT64_MAX); }},
    Flag{kSketch, "compat", 0, kSystems, kSketching | kStored,
         "Hash and save as that system does, or read its sketches",
         [](A a, V v) { a.compat = checked_choice(v, kSystems); }},

    Flag{kOutput, "json", 0, "", kAll, "One JSON object a line",
         [](A a, V) { set_style(a, Style::json); }},
    Flag{kOutput, "csv", 0, "", kAll, "CSV that is safe to open in a spreadsheet",
         [](A a, V) { set_style(a, Style::csv); }},
    Flag{kOutput, "confidence", 0, "SHARE", kReading | kStored, "Of the interval (default 95%)",
         [](A a, V v) { a.results.estimate.confidence = parse_share(v); }},
    Flag{kOutput, "save", 0, "FILE", kCount | kMerge | kMoments,
       "Also store the sketches; - is standard output, and the count then goes to standard error",
       [](A a, V v) { a.save = v == "-" ? "/dev/stdout" : checked_text(v); }},
    Flag{kOutput, "watch", 0, "TIME", kCount, "Print, and save, the results so far this often: 5s",
         [](A a, V v) { a.run.watch = parse_duration(v), a.watch = true; }},

    Flag{kRunning, "threads", 'j', "N", kAll & ~kPlan, "Threads (default: all that are allowed)",
         [](A a, V v) { a.run.threads = parse_whole(v, 1, kMaxThreads); }},
    Flag{kRunning, "max-memory", 0, "SIZE", kAll & ~kPlan,
         "Stop with an error beyond this, for --exact and groups (default: 80% of what is free)",
         [](A a, V v) { a.run.max_memory = parse_size(v); }},
    Flag{kRunning, "spill", 0, "DIR", kSketching,
         "With --exact: past --max-memory, go on in temporary files in this folder",
         [](A a, V v) { a.run.spill = checked_folder(v); }},
    Flag{kRunning, "generate", 0, kGenerated, kCount, "Print the manual page or shell completions",
         [](A a, V v) { a.generate = checked_choice(v, kGenerated); }},
    Flag{kRunning, "version", 'V', "", kAll, "Print the version and the SIMD targets",
         [](A a, V) { a.version = true; }},
    Flag{kRunning, "help", 'h', "", kAll, "Print the common options",
         [](A a, V) { a.help = true; }},
    Flag{kRunning, "help-all", 0, "", kAll, "Print every option",
         [](A a, V) { a.help = a.help_all = true; }},
};
// clang-format on

}  // namespace

std::span<const CommandInfo> all_commands() { return kCommands; }

const CommandInfo& info_of(Command command) { return kCommands.at(static_cast<size_t>(command)); }

std::span<const Flag> all_flags() { return kFlags; }

std::string with_flags(std::string_view message) {
  return worded(message, [](V name, V value) {
    static const std::map<V, V> kRenamed{{"columns", "-c"},         {"fields", "-f"},
                                         {"nulls", "--null"},       {"orders", "-k"},
                                         {"kind", "--sketch"},      {"numbers", "--type number"},
                                         {"header", "--no-header"}, {"quotes", "--no-quotes"},
                                         {"roll_up", "--total"},    {"as_text", "--type text"}};
    if (kRenamed.contains(name)) return std::string(kRenamed.at(name));
    std::string dashed(name);
    std::replace(dashed.begin(), dashed.end(), '_', '-');
    for (const Flag& flag : all_flags()) {
      if (flag.name != dashed) continue;
      return (flag.letter != 0 ? std::string{'-', flag.letter} : "--" + dashed) +
             (value.empty() ? "" : " ") + std::string(value);
    }
    return "`" + std::string(name) + (value.empty() ? "" : "=") + std::string(value) + "`";
  });
}

}  // namespace nuniq::cli
