import java.util.List;
import uniol.apt.adt.pn.Flow;
import uniol.apt.adt.pn.Marking;
import uniol.apt.adt.pn.PetriNet;
import uniol.apt.adt.pn.Place;
import uniol.apt.adt.pn.Transition;
import uniol.apt.io.parser.Parser;
import uniol.apt.io.parser.impl.AptPNParser;
import uniol.apt.io.parser.impl.PetrifyPNParser;
import uniol.apt.io.parser.impl.PnmlPNParser;

/** Opens nets with APT: .pnml with its PNML parser, .g with its parser for Petrify, and the rest with its own. */
public final class AptProbe {
    public static void main(String[] arguments) throws Exception {
        Probe.run(AptProbe::load);
    }

    private static Probe.Net load(String path) throws Exception {
        Parser<PetriNet> parser = new AptPNParser();
        if (path.endsWith(".pnml")) {
            parser = new PnmlPNParser();
        } else if (path.endsWith(".g")) {
            parser = new PetrifyPNParser();
        }
        PetriNet loaded = parser.parseFile(path);

        Probe.Net net = new Probe.Net();
        for (Place place : loaded.getPlaces()) {
            net.place(place.getId(), label(place), place.getInitialToken().getValue());
        }
        for (Transition transition : loaded.getTransitions()) {
            net.transition(transition.getId(), transition.getLabel());
            for (Flow arc : transition.getPresetEdges()) {
                net.arc(arc.getPlace().getId(), transition.getId(), "input", arc.getWeight());
            }
            for (Flow arc : transition.getPostsetEdges()) {
                net.arc(arc.getPlace().getId(), transition.getId(), "output", arc.getWeight());
            }
        }
        net.firingRule(loaded::getInitialMarking, marking -> successors(loaded, marking), marking -> marking);
        return net;
    }

    /** Only a place that comes from PNML can have a name besides its id. */
    private static String label(Place place) {
        String key = PnmlPNParser.EXTENSION_KEY_NAME;
        return place.hasExtension(key) ? place.getExtension(key).toString() : null;
    }

    private static List<Marking> successors(PetriNet net, Marking marking) {
        return net.getTransitions().stream()
                .filter(transition -> transition.isFireable(marking))
                .map(transition -> transition.fire(marking))
                .toList();
    }
}
