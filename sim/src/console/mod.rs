//! The program's standard streams, and their adaptation to a terminal.

mod keys;
pub(crate) mod text;

use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Read, Write};
use std::thread::JoinHandle;

pub(crate) use keys::Key;
use text::Codec;

/// Ctrl-Z, which ends a DOS text file.
pub(crate) const END_OF_FILE: u8 = 0x1A;

/// One of the three standard streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard input.
    Input,
    /// Standard output.
    Output,
    /// Standard error.
    Error,
}

/// The standard input, output and error of a simulated program.
///
/// Bytes pass unchanged, except on a stream that is a terminal. There, output is decoded to UTF-8 from the
/// [`Encoding`](crate::Encoding) of the run, input is encoded and read a line at a time with CR LF at its end, and
/// the handle reports as a device. Output is always flushed before the program waits for input.
pub struct Console<'a> {
    source: Source<'a>,
    /// All input so far, because a program may seek in redirected input.
    received: Vec<u8>,
    position: usize,
    ended: bool,
    output: Sink<'a>,
    error: Sink<'a>,
    terminals: [bool; 3],
    pub(crate) codec: Codec,
    /// What has yet to be drawn on the simulated screen, if there is one.
    pub(crate) echo: Option<Vec<u8>>,
}

enum Source<'a> {
    Reader(Box<dyn BufRead + 'a>),
    /// The host's terminal. While a program polls it, a thread waits for the next line.
    HostTerminal(Option<JoinHandle<io::Result<Vec<u8>>>>),
}

struct Sink<'a> {
    writer: BufWriter<Box<dyn Write + 'a>>,
    /// Terminal output that has not been decoded yet.
    undecoded: Vec<u8>,
}

fn read_line(reader: &mut dyn BufRead) -> io::Result<Vec<u8>> {
    let mut line = Vec::new();
    reader.read_until(b'\n', &mut line)?;
    Ok(line)
}

impl<'a> Sink<'a> {
    fn new(writer: impl Write + 'a) -> Self {
        Sink { writer: BufWriter::new(Box::new(writer)), undecoded: Vec::new() }
    }

    /// Unless `all` is set, bytes that may be the first part of a character are held back.
    fn flush(&mut self, codec: &mut Codec, all: bool) -> io::Result<()> {
        let whole = self.undecoded.iter().rposition(|byte| all || byte.is_ascii()).map_or(0, |last| last + 1);
        let bytes: Vec<u8> = self.undecoded.drain(..whole).filter(|&byte| byte != END_OF_FILE).collect();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.writer.write_all(codec.decode(line).as_bytes())?;
        }
        self.writer.flush()
    }
}

impl Console<'static> {
    /// The streams of this process, each treated as a terminal if it is one.
    pub fn host() -> Self {
        let mut console = Console::new(io::stdin(), io::stdout(), io::stderr());
        console.terminals = [io::stdin().is_terminal(), io::stdout().is_terminal(), io::stderr().is_terminal()];
        if console.is_terminal(Stream::Input) {
            console.source = Source::HostTerminal(None);
        }
        console
    }
}

impl<'a> Console<'a> {
    /// A console on the given streams, none of which is a terminal.
    pub fn new(input: impl Read + 'a, output: impl Write + 'a, error: impl Write + 'a) -> Self {
        Console {
            source: Source::Reader(Box::new(BufReader::new(input))),
            received: Vec::new(),
            position: 0,
            ended: false,
            output: Sink::new(output),
            error: Sink::new(error),
            terminals: [false; 3],
            codec: Codec::default(),
            echo: None,
        }
    }

    /// Sends standard error to `error` instead.
    #[must_use]
    pub fn with_error(self, error: impl Write + 'a) -> Self {
        Console { error: Sink::new(error), ..self }
    }

    /// Treats `stream` as a terminal.
    #[must_use]
    pub fn with_terminal(mut self, stream: Stream) -> Self {
        self.terminals[stream as usize] = true;
        self
    }

    pub(crate) fn is_terminal(&self, stream: Stream) -> bool {
        self.terminals[stream as usize]
    }

    /// Writes to standard output or error without drawing on the simulated screen.
    pub(crate) fn send(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let is_terminal = self.is_terminal(stream);
        let sink = if stream == Stream::Error {
            // The two often share a terminal or a file, so they must stay in order.
            self.output.flush(&mut self.codec, true)?;
            &mut self.error
        } else {
            &mut self.output
        };
        if is_terminal {
            sink.undecoded.extend_from_slice(bytes);
        } else {
            sink.writer.write_all(bytes)?;
        }
        if stream == Stream::Error { sink.flush(&mut self.codec, false) } else { Ok(()) }
    }

    pub(crate) fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        if let Some(echo) = &mut self.echo {
            echo.extend_from_slice(bytes);
        }
        self.send(stream, bytes)
    }

    /// Sends on the output so far, as far as it is certain to be whole characters.
    pub(crate) fn show_progress(&mut self) -> io::Result<()> {
        self.output.flush(&mut self.codec, false)
    }

    pub(crate) fn flush(&mut self) -> io::Result<()> {
        self.output.flush(&mut self.codec, true)?;
        self.error.flush(&mut self.codec, true)
    }

    fn unread(&self) -> &[u8] {
        self.received.get(self.position..).unwrap_or_default()
    }

    /// Takes in more input. Unless `wait` is set, the host's terminal is only asked whether it has any.
    /// Other sources are always waited for, so that a run does not depend on the speed of a pipe.
    fn receive(&mut self, wait: bool) -> io::Result<()> {
        self.flush()?;
        let is_terminal = self.is_terminal(Stream::Input);
        let mut bytes = match &mut self.source {
            Source::Reader(reader) if is_terminal => read_line(reader)?,
            Source::Reader(reader) => {
                let bytes = reader.fill_buf()?.to_vec();
                reader.consume(bytes.len());
                bytes
            }
            Source::HostTerminal(waiting) => {
                waiting.get_or_insert_with(|| std::thread::spawn(|| read_line(&mut io::stdin().lock())));
                let Some(thread) = waiting.take_if(|thread| wait || thread.is_finished()) else { return Ok(()) };
                thread.join().map_err(|_| io::ErrorKind::Other)??
            }
        };
        self.ended = bytes.is_empty();
        if is_terminal {
            bytes = self.codec.encode(&String::from_utf8_lossy(&bytes).replace("\r\n", "\n").replace('\n', "\r\n"));
        }
        self.supply(&bytes);
        Ok(())
    }

    /// Adds to the input that is waiting to be read.
    pub(crate) fn supply(&mut self, bytes: &[u8]) {
        self.received.extend_from_slice(bytes);
    }

    fn receive_until(&mut self, unread: usize) -> io::Result<()> {
        while !self.ended && self.unread().len() < unread {
            self.receive(true)?;
        }
        Ok(())
    }

    /// Reads `count` bytes, or fewer at the end of the input or of a line typed on a terminal.
    pub(crate) fn read(&mut self, count: usize) -> io::Result<Vec<u8>> {
        self.receive_until(if self.is_terminal(Stream::Input) { count.min(1) } else { count })?;
        let bytes = self.unread()[..count.min(self.unread().len())].to_vec();
        self.position += bytes.len();
        if let (Some(echo), true) = (&mut self.echo, self.terminals[Stream::Input as usize]) {
            echo.extend_from_slice(&bytes);
        }
        Ok(bytes)
    }

    pub(crate) fn has_input(&mut self) -> io::Result<bool> {
        if !self.ended && self.unread().is_empty() {
            self.receive(false)?;
        }
        Ok(!self.unread().is_empty())
    }

    /// Takes the next keystroke. Without `wait`, only one that has been typed already.
    pub(crate) fn key(&mut self, wait: bool) -> io::Result<Option<Key>> {
        if wait {
            self.receive_until(1)?;
        } else if !self.has_input()? {
            return Ok(None);
        }
        let Some((key, length)) = keys::first_key(self.unread()) else { return Ok(None) };
        self.position += length;
        Ok(Some(key))
    }

    /// The next keystroke, if it has been typed already, without taking it.
    pub(crate) fn peek_key(&mut self) -> io::Result<Option<Key>> {
        self.has_input()?;
        Ok(keys::first_key(self.unread()).map(|(key, _)| key))
    }

    /// The size of the input, all of which has to be received for that.
    pub(crate) fn input_size(&mut self) -> io::Result<usize> {
        self.receive_until(usize::MAX)?;
        Ok(self.received.len())
    }

    pub(crate) fn input_position(&mut self) -> &mut usize {
        &mut self.position
    }
}
