import java.lang.reflect.Field;
import java.util.List;
import uk.ac.imperial.pipe.animation.AnimationLogic;
import uk.ac.imperial.pipe.animation.AnimationUtils;
import uk.ac.imperial.pipe.animation.PetriNetAnimationLogic;
import uk.ac.imperial.pipe.io.PetriNetIOImpl;
import uk.ac.imperial.pipe.models.petrinet.Arc;
import uk.ac.imperial.pipe.models.petrinet.ArcType;
import uk.ac.imperial.pipe.models.petrinet.InboundArc;
import uk.ac.imperial.pipe.models.petrinet.OutboundArc;
import uk.ac.imperial.pipe.models.petrinet.PetriNet;
import uk.ac.imperial.pipe.models.petrinet.Place;
import uk.ac.imperial.pipe.models.petrinet.Transition;
import uk.ac.imperial.state.State;

/** Opens nets with PIPE 5, and fires them as its animator does: with priorities and capacities. */
public final class PipeProbe {
    public static void main(String[] arguments) throws Exception {
        Probe.run(PipeProbe::load);
    }

    /**
     * JAXB fails at the tenth unknown element that a JVM meets, and never again after that. So each file starts from the
     * count of a fresh JVM.
     */
    private static void startCountingAnew() throws ReflectiveOperationException {
        Class<?> context = Class.forName("com.sun.xml.bind.v2.runtime.unmarshaller.UnmarshallingContext");
        Field counter = context.getDeclaredField("errorsCounter");
        counter.setAccessible(true);
        counter.setInt(null, 10);
    }

    private static Probe.Net load(String path) throws Exception {
        startCountingAnew();
        PetriNet loaded = new PetriNetIOImpl().read(path);
        AnimationLogic logic = new PetriNetAnimationLogic(loaded);
        State initial = AnimationUtils.getState(loaded);

        Probe.Net net = new Probe.Net();
        for (Place place : loaded.getPlaces()) {
            net.place(place.getId(), place.getName(), place.getNumberOfTokensStored());
        }
        for (Transition transition : loaded.getTransitions()) {
            net.transition(transition.getId(), transition.getName());
        }
        for (InboundArc arc : loaded.getInboundArcs()) {
            String place = arc.getSource().getId();
            String transition = arc.getTarget().getId();
            if (arc.getType() == ArcType.INHIBITOR) {
                // PIPE keeps no weight for it: one token inhibits.
                net.arc(place, transition, "inhibitor", 1);
            } else {
                net.arc(place, transition, "input", weight(arc, logic, initial));
            }
        }
        for (OutboundArc arc : loaded.getOutboundArcs()) {
            net.arc(arc.getTarget().getId(), arc.getSource().getId(), "output", weight(arc, logic, initial));
        }
        net.firingRule(() -> initial, state -> successors(logic, state), state -> tokens(loaded, state));
        return net;
    }

    /** An arc holds one expression for each colour. This is their sum in the given state. */
    private static long weight(Arc<?, ?> arc, AnimationLogic logic, State state) {
        return arc.getTokenWeights().values().stream().mapToLong(text -> (long) logic.getArcWeight(state, text)).sum();
    }

    private static List<State> successors(AnimationLogic logic, State state) {
        return logic.getEnabledTransitions(state).stream().map(enabled -> logic.getFiredState(state, enabled)).toList();
    }

    private static List<?> tokens(PetriNet net, State state) {
        return net.getPlaces().stream().map(place -> state.getTokens(place.getId())).toList();
    }
}
