import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

/**
 * What the probes share. A probe reads paths from standard input, one a line, opens each with another tool's own
 * loader, and prints one line of JSON for each: the net as that tool holds it, or the tool's error.
 */
final class Probe {
    private static final int MAX_STATES = 5_000;
    private static final int TIMEOUT_SECONDS = 20;

    private Probe() {}

    interface Loader {
        Net load(String path) throws Exception;
    }

    record Size(int states, int edges) {}

    /** A loaded net. Its parts are kept as JSON, since printing them is all that is left to do. */
    static final class Net {
        private final List<String> places = new ArrayList<>();
        private final List<String> transitions = new ArrayList<>();
        private final List<String> arcs = new ArrayList<>();
        private final List<String> warnings = new ArrayList<>();
        private Callable<Size> search = () -> null;

        void place(String id, String label, long tokens) {
            places.add(object("id", quote(id), "label", quote(label), "tokens", tokens));
        }

        void transition(String id, String label) {
            transitions.add(object("id", quote(id), "label", quote(label)));
        }

        void arc(String place, String transition, String kind, long weight) {
            arcs.add(object(
                    "place", quote(place), "transition", quote(transition), "kind", quote(kind), "weight", weight));
        }

        /** Notes a complaint that does not keep the tool from opening the net. */
        void warning(String message) {
            warnings.add(quote(message.strip()));
        }

        /**
         * Gives the tool's firing rule. {@code successors} yields one state for each enabled transition. {@code key}
         * tells states apart, because not every tool compares its states by their tokens.
         */
        <S> void firingRule(Callable<S> initial, Function<S, List<S>> successors, Function<S, ?> key) {
            search = () -> explore(initial.call(), successors, key);
        }
    }

    static void run(Loader loader) throws IOException, InterruptedException {
        // The tools print as they work, so only the reports get the real standard output.
        PrintStream reports = System.out;
        System.setOut(System.err);
        System.setProperty("java.awt.headless", "true");

        BufferedReader paths = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String path = paths.readLine(); path != null; path = paths.readLine()) {
            if (!path.isEmpty()) {
                reports.println(report(loader, path));
                reports.flush();
            }
        }
        // A tool may have started threads that would keep the JVM alive.
        System.exit(0);
    }

    private static String report(Loader loader, String path) throws InterruptedException {
        Net net;
        try {
            net = withTimeout(() -> loader.load(path));
        } catch (TimeoutException | ExecutionException failure) {
            return object("file", quote(path), "error", quote(describe(failure)));
        }

        // The net did open, so a failed search costs only the counts.
        Size size = null;
        try {
            size = withTimeout(net.search);
        } catch (TimeoutException | ExecutionException failure) {
            net.warning("firing: " + describe(failure));
        }

        List<Object> fields = new ArrayList<>(List.of(
                "file", quote(path),
                "places", net.places,
                "transitions", net.transitions,
                "arcs", net.arcs,
                "states", size == null ? "null" : size.states(),
                "edges", size == null ? "null" : size.edges()));
        if (!net.warnings.isEmpty()) {
            fields.addAll(List.of("warnings", net.warnings));
        }
        return object(fields.toArray());
    }

    /** Searches breadth first. The result is null if there are too many states. */
    private static <S> Size explore(S initial, Function<S, List<S>> successors, Function<S, ?> key)
            throws InterruptedException {
        Set<Object> seen = new HashSet<>();
        seen.add(key.apply(initial));
        Queue<S> waiting = new ArrayDeque<>(List.of(initial));
        int edges = 0;
        while (!waiting.isEmpty()) {
            if (Thread.interrupted()) {
                throw new InterruptedException();
            }
            for (S next : successors.apply(waiting.remove())) {
                edges++;
                if (seen.add(key.apply(next))) {
                    waiting.add(next);
                }
            }
            if (seen.size() > MAX_STATES) {
                return null;
            }
        }
        return new Size(seen.size(), edges);
    }

    private static <T> T withTimeout(Callable<T> work)
            throws TimeoutException, ExecutionException, InterruptedException {
        FutureTask<T> task = new FutureTask<>(work);
        Thread worker = new Thread(task);
        worker.setDaemon(true);
        worker.start();
        try {
            return task.get(TIMEOUT_SECONDS, TimeUnit.SECONDS);
        } catch (TimeoutException timeout) {
            abandon(worker);
            throw timeout;
        }
    }

    /** A loader in an endless loop ignores interrupts, and would take a core from the files that follow. */
    @SuppressWarnings({"deprecation", "removal"})
    private static void abandon(Thread worker) {
        worker.interrupt();
        try {
            worker.stop();
        } catch (UnsupportedOperationException sinceJava20) {
            // The thread runs on until the probe exits.
        }
    }

    /** Names every cause, as the tools wrap the telling one in errors of their own. */
    private static String describe(Exception failure) {
        if (failure instanceof TimeoutException) {
            return "timeout";
        }
        StringJoiner causes = new StringJoiner("; caused by ");
        for (Throwable cause = failure.getCause(); cause != null; cause = cause.getCause()) {
            causes.add(cause.toString());
        }
        return causes.toString();
    }

    /** Joins names and values, given in turn. Each value must print as JSON, as a list of JSON texts does. */
    private static String object(Object... fields) {
        StringJoiner json = new StringJoiner(", ", "{", "}");
        for (int i = 0; i < fields.length; i += 2) {
            json.add("\"" + fields[i] + "\": " + fields[i + 1]);
        }
        return json.toString();
    }

    /** Escapes all but printable ASCII, so that the report does not depend on the locale. */
    private static String quote(String text) {
        if (text == null) {
            return "null";
        }
        StringBuilder json = new StringBuilder("\"");
        for (char c : text.toCharArray()) {
            if (c == '"' || c == '\\') {
                json.append('\\').append(c);
            } else if (c < ' ' || c > '~') {
                json.append(String.format("\\u%04x", (int) c));
            } else {
                json.append(c);
            }
        }
        return json.append('"').toString();
    }
}
