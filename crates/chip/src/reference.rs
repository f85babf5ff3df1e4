//! The reference engine: every block, on every cycle.

use std::sync::Arc;

use crate::counters::Counters;
use crate::mesh::Traffic;
use crate::neuron::Neuron;
use crate::sender::Waiting;
use crate::{CoreId, Engine, Image, Losses, Packet, Polarity, Spike, State, SynapseSample, TickInput, Write};

/// The engine that defines what the chip does.
#[derive(Clone, Debug)]
pub struct Reference {
    image: Arc<Image>,
    state: State,
    traffic: Traffic,
    served: Vec<(CoreId, Packet)>,
    losses: Losses,
}

impl Reference {
    /// The chip at cycle 0. The image must be valid.
    pub fn new(image: Arc<Image>) -> Self {
        let state = State::new(&image);
        Self::resume(image, state)
    }

    /// The chip in a state that an engine has reached with this image.
    pub fn resume(image: Arc<Image>, state: State) -> Self {
        Self { image, state, traffic: Traffic::default(), served: Vec::new(), losses: Losses::default() }
    }

    /// The chip as the next cycle begins.
    pub fn current(&self) -> &State {
        &self.state
    }

    /// What moved on the last cycle.
    pub fn traffic(&self) -> &Traffic {
        &self.traffic
    }

    /// The packets whose service ended on the last cycle.
    pub fn served(&self) -> &[(CoreId, Packet)] {
        &self.served
    }

    /// Runs one cycle, taking from `input`, which is its period's, what is due on it.
    pub fn cycle(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) {
        let now = self.state.cycle;
        if self.image.is_tick(now) {
            input.writes.iter().for_each(|write| self.write(write));
        }

        self.traffic.evaluate(&self.image, &self.state);

        self.traffic.commit(now, &self.image.geometry, &mut self.state.routers, &mut self.state.counters);
        self.served.clear();
        for core in self.image.geometry.core_ids() {
            self.commit_core(core, spikes);
        }
        self.commit_port(input, spikes);
        self.state.cycle += 1;
    }

    fn write(&mut self, write: &Write) {
        match *write {
            Write::Neurons { core, first, count, register, value } => {
                let core = &mut self.state.cores[core.index()];
                for slot in (first..first + count).map(usize::from) {
                    register.write(
                        value,
                        self.image.geometry.rails(),
                        &mut core.registers[slot],
                        &mut core.neurons[slot],
                    );
                }
            }
            Write::Learning { core, .. } | Write::PulseWidth { core, .. } | Write::DacLevel { core, .. } => {
                self.state.cores[core.index()].synapses.write(&self.image.cores[core.index()], write);
            }
        }
    }

    /// The neurons go first: a tick takes the charge of earlier cycles, and not this one's.
    fn commit_core(&mut self, id: CoreId, spikes: &mut Vec<Spike>) {
        let (now, image) = (self.state.cycle, &*self.image);
        let (geometry, memory, is_tick) = (&image.geometry, &image.cores[id.index()], image.is_tick(now));
        let core = &mut self.state.cores[id.index()];
        let counters = &mut self.state.counters.cores[id.index()];

        let mut fired = Vec::new();
        if is_tick {
            core.synapses.pulses.iter_mut().for_each(|pulse| *pulse = pulse.after_tick(now));
            for (slot, (neuron, registers)) in core.neurons.iter_mut().zip(&core.registers).enumerate() {
                if let Some(polarity) = neuron.tick(registers, geometry.rails(), &mut counters.saturations) {
                    spikes.push(Spike { cycle: now, source: geometry.neuron_address(id, slot), polarity });
                    fired.push((slot as u16, Waiting { born: now, polarity }));
                }
            }
            core.synapses.delayed.advance(&mut core.neurons);
        }
        core.sender.commit(
            (id, image),
            self.traffic.sent[id.index()],
            &fired,
            (&mut counters.source, &mut self.losses),
        );

        let arriving = self.traffic.ejected[id.index()];
        if let Some(packet) = core.receiver.commit((memory, geometry), is_tick, arriving, &mut counters.fifo_high_water)
        {
            let (service, latency) = (&mut counters.service, now - packet.born);
            service.delivered += 1;
            service.unmatched += u64::from(memory.rows_of(packet.source).is_empty());
            service.late += u64::from(now > image.tick_after(packet.born));
            service.latency_sum += latency;
            service.worst_latency = service.worst_latency.max(latency);
            service.latest_service = service.latest_service.max(latency + packet.born % u64::from(image.tick_cycles));
            self.state.counters.latency.record(latency);
            self.served.push((id, packet));
            core.synapses.trigger(now, &packet, memory, (&core.registers, &core.neurons), &mut counters.synapses);
        }
        core.synapses.drive(now, memory, &mut core.neurons, &mut counters.synapses);
    }

    fn commit_port(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) {
        let (now, image) = (self.state.cycle, &*self.image);
        let counters = &mut self.state.counters.port;
        let event = |input: u32, polarity| Spike { cycle: now, source: image.geometry.input_address(input), polarity };

        let first = spikes.len();
        if let Some(registers) = &image.camera {
            for (_, frame) in input.frames().filter(|&(cycle, _)| cycle == now) {
                let addresses = self.state.camera.take(registers, frame, counters);
                spikes.extend(addresses.into_iter().map(|address| event(address, Polarity::On)));
            }
            let from_now = &input.pixels[input.pixels.partition_point(|pixel| pixel.cycle < now)..];
            for pixel in from_now.iter().take_while(|pixel| pixel.cycle == now) {
                let address = self.state.camera.take_pixel(registers, pixel, counters);
                spikes.extend(address.map(|address| event(address, Polarity::On)));
            }
        }
        let from_now = &input.events[input.events.partition_point(|host| host.cycle < now)..];
        spikes
            .extend(from_now.iter().take_while(|host| host.cycle == now).map(|host| event(host.input, host.polarity)));
        self.state.port.commit(image, self.traffic.from_port, &spikes[first..], (counters, &mut self.losses));
    }
}

impl Engine for Reference {
    fn step(&mut self, input: &TickInput, spikes: &mut Vec<Spike>) {
        for _ in 0..self.image.tick_cycles {
            self.cycle(input, spikes);
        }
    }

    fn neuron(&mut self, core: CoreId, neuron: usize) -> Neuron {
        self.state.cores[core.index()].neurons[neuron]
    }

    fn synapse(&mut self, core: CoreId, row: usize, synapse: usize) -> SynapseSample {
        self.state.cores[core.index()].synapses.sample(&self.image.cores[core.index()], row, synapse)
    }

    fn counters(&mut self) -> Counters {
        self.state.counters.clone()
    }

    fn take_losses(&mut self) -> Losses {
        std::mem::take(&mut self.losses)
    }

    fn state(&mut self) -> State {
        self.state.clone()
    }
}
