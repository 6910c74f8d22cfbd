import common.Util;
import editor.Main;
import editor.domain.Edge;
import editor.domain.Node;
import editor.domain.PageErrorWarning;
import editor.domain.ProjectData;
import editor.domain.ProjectPage;
import editor.domain.elements.GspnEdge;
import editor.domain.elements.GspnPage;
import editor.domain.elements.Place;
import editor.domain.elements.Transition;
import editor.domain.grammar.ColorVarsBinding;
import editor.domain.grammar.ParserContext;
import editor.domain.grammar.TemplateBinding;
import editor.domain.io.PNMLFormat;
import editor.domain.io.PnProFormat;
import editor.domain.play.FirableWithBindings;
import editor.domain.play.GspnDtaPlayEngine;
import editor.domain.play.JointFiring;
import editor.domain.play.JointState;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import latex.DummyLatexProvider;

/**
 * Opens nets with GreatSPN's editor: files that end in .PNPRO as projects, all others with its PNML import. Fires them
 * as its untimed token game does, with priorities. Colours, fluid places and template parameters are not supported.
 */
public final class GreatspnProbe {
    private static final TemplateBinding NO_PARAMETERS = new TemplateBinding();

    public static void main(String[] arguments) throws Exception {
        // The editor needs these to work without a window.
        System.setProperty("java.awt.headless", "true");
        Main.useGuiLogWindowForExceptions = false;
        Main.fixedUiSize = Main.UiSize.NORMAL;
        Util.initApplication("probe", "/unfire/probe");
        DummyLatexProvider.initializeProvider();
        Probe.run(GreatspnProbe::load);
    }

    private static Probe.Net load(String path) throws Exception {
        Probe.Net net = new Probe.Net();
        File file = new File(path);
        boolean isProject = path.toUpperCase(Locale.ROOT).endsWith(".PNPRO");
        ProjectData project = isProject ? PnProFormat.readXML(file).getCurrent() : importPnml(file, net);
        GspnPage page = firstNet(project);
        check(project, page, net);

        JointState initial = valid(GspnDtaPlayEngine.getInitialState(page, NO_PARAMETERS, null, null, false));
        describe(page, initial, net);
        net.firingRule(() -> initial, state -> successors(page, state), state -> tokens(page, state));
        return net;
    }

    private static ProjectData importPnml(File file, Probe.Net net) throws Exception {
        GspnPage page = new GspnPage();
        String log = PNMLFormat.importPNML(page, file, new HashMap<>(), null);
        if (log != null) {
            net.warning(log);
        }
        return new ProjectData("probe", new ArrayList<ProjectPage>(List.of(page)));
    }

    private static GspnPage firstNet(ProjectData project) throws IOException {
        for (int i = 0; i < project.getPageCount(); i++) {
            if (project.getPageAt(i) instanceof GspnPage page) {
                return page;
            }
        }
        throw new IOException("the project holds no net");
    }

    /** The loaders take any text for a number. It is this check that keeps a faulty net from being analysed. */
    private static void check(ProjectData project, GspnPage page, Probe.Net net) throws IOException {
        page.preparePageCheck();
        page.checkPage(project, null, page, null);
        for (PageErrorWarning finding : page.getAllErrorsAndWarnings()) {
            if (!finding.isWarning()) {
                throw new IOException("page check: " + finding.getDescription());
            }
            net.warning(finding.getDescription());
        }
    }

    /** GreatSPN's nodes have a name and no label. A weight is an expression, given here by its initial value. */
    private static void describe(GspnPage page, JointState initial, Probe.Net net) {
        for (Node node : page.nodes) {
            if (node instanceof Place place) {
                net.place(place.getUniqueName(), null, initial.getMarkingOfPlace(place).getScalarInt());
            } else if (node instanceof Transition) {
                net.transition(node.getUniqueName(), null);
            }
        }
        ParserContext context = new ParserContext(page);
        context.templateVarsBinding = NO_PARAMETERS;
        page.compileParsedInfo(context);
        for (Edge edge : page.edges) {
            GspnEdge arc = (GspnEdge) edge;
            net.arc(
                    arc.getConnectedPlace().getUniqueName(),
                    arc.getConnectedTransition().getUniqueName(),
                    arc.getEdgeKind().name().toLowerCase(Locale.ROOT),
                    arc.evaluateMultiplicity(context, initial, new ColorVarsBinding()).getScalarInt());
        }
        page.compileParsedInfo(null);
    }

    private static List<JointState> successors(GspnPage page, JointState state) {
        List<JointState> successors = new ArrayList<>();
        for (FirableWithBindings<Transition> enabled : state.enabledTransitions) {
            for (ColorVarsBinding binding : enabled.bindings) {
                JointFiring firing = GspnDtaPlayEngine.fireTransition(
                        page, NO_PARAMETERS, null, null, state, enabled.firable, binding, null, 0.0, 1.0);
                successors.add(valid(firing.reachedState));
            }
        }
        return successors;
    }

    /** The token game reports a failure as a state, which must not be counted as one. */
    private static JointState valid(JointState state) {
        if (state.isErrorState()) {
            throw new IllegalStateException(state.errorDescription);
        }
        return state;
    }

    private static List<Integer> tokens(GspnPage page, JointState state) {
        List<Integer> tokens = new ArrayList<>();
        for (Node node : page.nodes) {
            if (node instanceof Place place) {
                tokens.add(state.getMarkingOfPlace(place).getScalarInt());
            }
        }
        return tokens;
    }
}
