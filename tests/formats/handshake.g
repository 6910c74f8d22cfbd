# A request is acknowledged twice.
.model handshake
.inputs req
.outputs ack
.dummy rest
.initial state !req !ack
.graph
req+ ack+
ack+ ack-/0
ack- ack+/1
ack+/1 req- done(2)
req- ack-/1
ack-/1 rest
done rest(2)
rest req+
.capacity done=2
.marking { <rest , req+/0 > }
.end
