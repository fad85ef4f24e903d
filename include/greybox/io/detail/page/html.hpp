#pragma once

// Makes the page. All that comes from the user is in its data, and none in its markup.

#include <string>
#include <string_view>

#include <greybox/core/time.hpp>
#include <greybox/io/detail/page/contents.hpp>
#include <greybox/io/detail/page/json.hpp>
#include <greybox/io/detail/page/script_base.hpp>
#include <greybox/io/detail/page/script_crossings.hpp>
#include <greybox/io/detail/page/script_learned.hpp>
#include <greybox/io/detail/page/script_main.hpp>
#include <greybox/io/detail/page/script_signals.hpp>
#include <greybox/io/detail/page/script_steps.hpp>
#include <greybox/io/detail/page/script_view.hpp>
#include <greybox/io/detail/page/script_wiring.hpp>
#include <greybox/io/detail/page/style.hpp>

namespace greybox::detail::page {

inline constexpr int data_version = 1;

inline void write_spans(Json& json, std::string_view name, const Spans& spans) {
    json.key(name).object([&] {
        json.fields("width", spans.width());
        json.key("start").integers(spans.spans(), &Span::start);
        json.key("end").integers(spans.spans(), &Span::end);
        json.key("count").integers(spans.spans(), &Span::count);
    });
}

inline void write_console(Json& json, const Contents& page) {
    json.fields("strategy", page.strategy, "threads", page.threads, "start", page.start, "end",
                page.end, "seconds", page.seconds, "watches_left_out", page.watches_left_out);
    if (page.goal) json.fields("goal", *page.goal);
    if (page.failure) json.fields("failure", *page.failure);
    json.key("models").objects(page.models, [&](const Model& model) {
        json.fields("name", model.name, "white", model.white, "step", model.step, "seconds",
                    model.seconds, "steps", model.steps, "events", model.events, "rollbacks",
                    model.rollbacks, "late", model.late);
    });
    json.key("wires").objects(page.wires, [&](const Wire& wire) {
        json.fields("from", wire.from, "output", wire.output, "to", wire.to, "input", wire.input,
                    "kind", wire.kind);
    });
    json.key("lanes").objects(page.lanes, [&](const Lane& lane) {
        write_spans(json, "steps", lane.steps.all());
        write_spans(json, "rollbacks", lane.rollbacks);
        write_spans(json, "retries", lane.retries);
        write_spans(json, "late", lane.late);
        write_spans(json, "events", lane.events);
    });
}

inline void write_watch(Json& json, const Watch& watch) {
    json.fields("model", watch.model, "name", watch.name, "level", watch.level, "worst",
                watch.worst, "signal", watch.signal);
    write_spans(json, "rising", watch.rising);
    write_spans(json, "falling", watch.falling);
    write_spans(json, "missed", watch.missed);
    json.key("listed").object([&] {
        json.key("time").integers(watch.listed, &Watch::Listed::time);
        json.key("value").reals(watch.listed, &Watch::Listed::value);
        json.key("error").reals(watch.listed, &Watch::Listed::error);
        json.key("rising").integers(watch.listed, &Watch::Listed::rising);
        json.key("missed").integers(watch.listed, &Watch::Listed::missed);
    });
}

inline void write_learned(Json& json, const Learned& learned) {
    json.fields("entity", learned.entity, "output", learned.output, "selected", learned.selected,
                "training_samples", learned.training_samples, "test_samples", learned.test_samples);
    if (learned.persistence) json.fields("persistence", *learned.persistence);
    json.key("scores").objects(learned.scores, [&](const Learned::Score& score) {
        json.fields("name", score.name, "validation", score.validation, "test", score.test,
                    "seconds", score.seconds, "failure", score.failure);
    });
    json.key("sample").integers(learned.pairs, &Learned::Pair::sample);
    json.key("observed").reals(learned.pairs, &Learned::Pair::observed);
    json.key("predicted").reals(learned.pairs, &Learned::Pair::predicted);
    json.key("notes").array(learned.notes, [&](const std::string& note) { json.value(note); });
}

inline std::string data_of(const Contents& page) {
    Json json;
    json.object([&] {
        json.fields("format", "greybox-report", "version", data_version, "ticks_per_second",
                    Time::ticks_per_second, "title", page.title, "signals_left_out",
                    page.signals_left_out);
        json.key("notes").array(page.notes, [&](const std::string& note) { json.value(note); });
        write_console(json, page);
        json.key("signals").objects(page.signals, [&](const Signal& signal) {
            const Series& series = signal.series;
            json.fields("model", signal.model, "name", signal.name, "samples", series.samples(),
                        "width", series.width());
            json.key("time").integers(series.points(), &Series::Point::time);
            json.key("value").reals(series.points(), &Series::Point::value);
        });
        json.key("watches").objects(page.watches,
                                    [&](const Watch& watch) { write_watch(json, watch); });
        json.key("learned").objects(page.learned,
                                    [&](const Learned& learned) { write_learned(json, learned); });
    });
    return json.take();
}

inline std::string html_of(const Contents& page) {
    std::string html = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>greybox report</title>
<style>)";
    html += style;
    html += R"(</style>
<body>
<noscript>This report needs JavaScript. It uses no network.</noscript>
<script type="application/json" id="data">)";
    html += data_of(page);
    html += "</script>\n<script>\n'use strict';";
    for (const char* script : {script_base, script_view, script_signals, script_steps,
                               script_crossings, script_wiring, script_learned, script_main}) {
        html += script;
    }
    html += "</script>\n</html>\n";
    return html;
}

}  // namespace greybox::detail::page
