import dk.aau.cs.io.LoadedModel;
import dk.aau.cs.io.ModelLoader;
import dk.aau.cs.io.PNMLoader;
import dk.aau.cs.model.tapn.NetworkMarking;
import dk.aau.cs.model.tapn.TimedArcPetriNet;
import dk.aau.cs.model.tapn.TimedArcPetriNetNetwork;
import dk.aau.cs.model.tapn.TimedInhibitorArc;
import dk.aau.cs.model.tapn.TimedInputArc;
import dk.aau.cs.model.tapn.TimedOutputArc;
import dk.aau.cs.model.tapn.TimedPlace;
import dk.aau.cs.model.tapn.TimedTransition;
import dk.aau.cs.model.tapn.TransportArc;
import dk.aau.cs.model.tapn.simulation.OldestFiringMode;
import dk.aau.cs.verification.TAPNComposer;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import pipe.gui.MessengerImpl;

/** Opens nets with TAPAAL: files that end in .tapn with its native loader, all others with its PNML import. */
public final class TapaalProbe {
    public static void main(String[] arguments) throws Exception {
        Probe.run(TapaalProbe::load);
    }

    private static Probe.Net load(String path) throws Exception {
        LoadedModel model = path.endsWith(".tapn") ? open(path) : new PNMLoader().load(new File(path));
        if (model == null) {
            throw new IOException("TAPAAL's loader gave no net");
        }
        TimedArcPetriNetNetwork network = model.network();
        List<TimedArcPetriNet> components = network.activeTemplates();

        Probe.Net net = new Probe.Net();
        model.getMessages().forEach(net::warning);
        compose(model, net);
        for (TimedArcPetriNet component : components) {
            // Names are unique only within a component.
            describe(component, components.size() > 1 ? component.name() + "." : "", net);
        }

        // The search lets no time pass and binds no colours, and shared places need TAPAAL's window to fire.
        boolean plain = network.isUntimed() && !network.isColored() && network.sharedPlaces().isEmpty();
        if (plain && components.size() == 1) {
            TimedArcPetriNet only = components.get(0);
            net.firingRule(network::marking, marking -> successors(only, marking), marking -> tokens(only, marking));
        }
        return net;
    }

    private static LoadedModel open(String path) throws Exception {
        try (InputStream file = new FileInputStream(path)) {
            return new ModelLoader().load(file);
        }
    }

    /**
     * The PNML import turns the model's checks off, so it takes an input and an inhibitor arc between one pair of
     * nodes. TAPAAL throws later, in this step, with which a verification begins.
     */
    private static void compose(LoadedModel model, Probe.Net net) {
        MessengerImpl withoutDialogs = new MessengerImpl() {
            @Override
            public void displayInfoMessage(String message) {
                net.warning(message);
            }
        };
        new TAPNComposer(withoutDialogs, null, model.getLens(), true, true).transformModel(model.network());
    }

    /** TAPAAL's nodes have a name and no label. */
    private static void describe(TimedArcPetriNet component, String prefix, Probe.Net net) {
        for (TimedPlace place : component.places()) {
            net.place(prefix + place.name(), null, place.numberOfTokens());
        }
        for (TimedTransition transition : component.transitions()) {
            String id = prefix + transition.name();
            net.transition(id, null);
            for (TimedInputArc arc : transition.getInputArcs()) {
                net.arc(prefix + arc.source().name(), id, "input", arc.getWeight().value());
            }
            for (TimedOutputArc arc : transition.getOutputArcs()) {
                net.arc(prefix + arc.destination().name(), id, "output", arc.getWeight().value());
            }
            for (TimedInhibitorArc arc : transition.getInhibitorArcs()) {
                net.arc(prefix + arc.source().name(), id, "inhibitor", arc.getWeight().value());
            }
            for (TransportArc arc : transition.getTransportArcsGoingThrough()) {
                net.arc(prefix + arc.source().name(), id, "input", arc.getWeight().value());
                net.arc(prefix + arc.destination().name(), id, "output", arc.getWeight().value());
            }
        }
    }

    private static List<NetworkMarking> successors(TimedArcPetriNet component, NetworkMarking marking) {
        // A transition looks for its tokens in the network's current marking.
        component.parentNetwork().setMarking(marking);
        List<NetworkMarking> successors = new ArrayList<>();
        for (TimedTransition transition : component.transitions()) {
            if (transition.isEnabled()) {
                successors.add(marking.fireTransition(transition, new OldestFiringMode()).value1());
            }
        }
        return successors;
    }

    private static List<Integer> tokens(TimedArcPetriNet component, NetworkMarking marking) {
        return component.places().stream().map(place -> marking.getTokensFor(place).size()).toList();
    }
}
