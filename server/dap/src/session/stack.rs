//! The threads, and the frames of each.

use dapts::{
    StackFrame, StackFramePresentationHint, StackTraceArguments, StackTraceResponse,
    ThreadsResponse,
};
use ptso_program::ProcessId;
use ptso_syntax::{Span, limits};

use super::Session;
use crate::client::{Answer, body};
use crate::frames::Stack;
use crate::threads::Thread;

/// A frame's id is its thread's times this, plus its depth. A buffer shows no more writes.
const FRAMES_A_THREAD: u64 = 2 * limits::CALL_DEPTH as u64;

impl Session<'_> {
    pub(super) fn threads(&self) -> Answer {
        let describe = |thread: Thread| dapts::Thread {
            id: thread.id(self.launched),
            name: thread.name(self.launched),
        };
        body(ThreadsResponse { threads: Thread::all(self.launched).map(describe).collect() })
    }

    pub(super) fn stack_trace(&self, asked: StackTraceArguments) -> Answer {
        let frames = match Thread::with_id(self.launched, asked.thread_id)? {
            Thread::Process(process) => self.calls(process),
            Thread::Buffer(process) => self.writes(process),
        };
        let total_frames = Some(frames.len() as u64);
        let stack_frames =
            super::variables::page(frames.into_iter(), asked.start_frame, asked.levels);
        body(StackTraceResponse { stack_frames: stack_frames.collect(), total_frames })
    }

    /// How the frame with this id sees its process. A buffer's frames see what the process does.
    pub(super) fn frame(&self, id: u64) -> Result<Stack, String> {
        let missing = || format!("there is no frame {id}");
        let thread = Thread::with_id(self.launched, id / FRAMES_A_THREAD).map_err(|_| missing())?;
        let (stack, depth) = (self.shown_stack(thread.process()), (id % FRAMES_A_THREAD) as usize);
        match thread {
            Thread::Process(_) if depth > stack.depth() => Err(missing()),
            Thread::Process(_) => Ok(stack.down_to(depth)),
            Thread::Buffer(_) => Ok(stack),
        }
    }

    pub(super) fn shown_stack(&self, process: ProcessId) -> Stack {
        self.stack(process)
            .down_to(self.shown_depths[process.index()].unwrap_or(limits::CALL_DEPTH))
    }

    pub(super) fn show_down_to(&mut self, process: ProcessId, depth: usize) {
        let is_hiding = depth < self.stack(process).depth();
        self.shown_depths[process.index()] = is_hiding.then_some(depth);
    }

    /// The innermost first.
    fn calls(&self, process: ProcessId) -> Vec<StackFrame> {
        let (source, thread) = (&self.launched.source, Thread::Process(process));
        let family = source.map.family(source.program.process(process).family);
        let frames = self.shown_stack(process).frames.into_iter().enumerate().rev();
        let describe = |(depth, frame): (usize, crate::frames::Frame)| {
            let function = frame.call.map(|call| family.calls[call as usize].function.clone());
            let name = function.unwrap_or_else(|| thread.name(self.launched));
            self.stack_frame(thread, depth, name, frame.span)
        };
        frames.map(describe).collect()
    }

    /// The oldest first, each at the statement that made it.
    fn writes(&self, process: ProcessId) -> Vec<StackFrame> {
        let (source, thread) = (&self.launched.source, Thread::Buffer(process));
        let heading = source.map.family(source.program.process(process).family).name_span;
        let pending = self.history.provenance().pending(process).take(FRAMES_A_THREAD as usize);
        let frames = pending.enumerate().map(|(index, (write, made))| {
            let span = made.map_or(heading, |(_, pc)| Stack::at(source, process, pc).top().span);
            self.stack_frame(thread, index, self.write_in_words(write), span)
        });
        let mut frames: Vec<StackFrame> = frames.collect();
        if frames.is_empty() {
            // Without a frame, a client could show no scopes for the thread.
            let span = self.shown_stack(process).top().span;
            let presentation_hint = Some(StackFramePresentationHint::Subtle);
            frames.push(StackFrame {
                presentation_hint,
                ..self.stack_frame(thread, 0, "empty".into(), span)
            });
        }
        frames
    }

    fn stack_frame(&self, thread: Thread, depth: usize, name: String, span: Span) -> StackFrame {
        let launch = &self.launched.launch;
        let (line, column) = self.position(span.start);
        let (file, path) = (Some(launch.label()), Some(launch.path.clone()));
        StackFrame {
            id: thread.id(self.launched) * FRAMES_A_THREAD + depth as u64,
            name,
            source: Some(dapts::Source { name: file, path, ..dapts::Source::default() }),
            line,
            column,
            // VS Code would select the statement, and a stray key would then replace it.
            end_line: None,
            end_column: None,
            presentation_hint: None,
            can_restart: None,
            instruction_pointer_reference: None,
            module_id: None,
        }
    }

    /// The protocol counts columns in UTF-16 units.
    fn position(&self, offset: usize) -> (u32, u32) {
        let line = self.lines.index.line_of(offset);
        let before = &self.launched.source.text[self.lines.index.line_span(line).start..offset];
        let column = before.encode_utf16().count() as u32;
        (line as u32 + self.client.first_line, column + self.client.first_column)
    }
}
