//! The errors for which the request is at fault: a job's options, or a program's arguments. The user must ask for
//! something else.

/// Why an option or an argument is refused.
#[derive(Debug, thiserror::Error)]
pub enum OptionsError {
    #[error("this is a CUPS filter; its arguments are: job-id user title copies options [file]")]
    FilterUsage,
    #[error("the number of copies is not a number")]
    Copies,
    #[error("the page ranges select none of the document's {0} pages")]
    NoPageSelected(usize),
    #[error("there is no model {0:?}; `tillroll models` lists them")]
    UnknownModel(String),
    #[error("the {model} has no option {option:?}")]
    UnknownOption { model: String, option: String },
    #[error("{option:?} is not a choice; the choices are {choices}")]
    UnknownChoice { option: String, choices: String },
    #[error("{0:?} cannot be a queue's name: use letters, digits, - and _")]
    QueueName(String),
    #[error("{0:?} is not a device URI, a serial port or a host")]
    Device(String),
    #[error("{} is no port that CUPS can print to: for a USB printer, run setup without --device", .0.display())]
    NoPort(std::path::PathBuf),
    #[error("{} cannot be a logo: {cause}", path.display())]
    Logo { path: std::path::PathBuf, cause: String },
    #[error(
        "a logo is kept on the computer that has the queue: run setup there, without CUPS_SERVER, or set \
         CUPS_SERVERROOT to that server's configuration folder"
    )]
    LogoElsewhere,
    #[error("there is no printer number {0}")]
    DeviceNumber(usize),
    #[error("no answer was given: say it with {flag}")]
    NoAnswer { flag: String },
}
