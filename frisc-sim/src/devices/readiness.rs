//! The flag that a device raises for the processor, and the request that goes with it.

#[derive(Clone, Copy, Default)]
pub struct Readiness {
    pub is_ready: bool,
    pub may_request: bool,
    /// From the clearing of a request to the end of its service. The device does not become ready meanwhile.
    pub is_in_service: bool,
    /// FRISCjs takes an unmaskable request back as it serves it.
    pub is_withdrawn: bool,
}

impl Readiness {
    pub fn requests(self) -> bool {
        self.is_ready && self.may_request && !self.is_withdrawn
    }

    /// Whether becoming ready would be a new request.
    pub fn is_armed(self) -> bool {
        self.may_request && !self.is_ready && !self.is_in_service
    }

    /// A program that polls has no request to serve, and need not end a service.
    pub fn clear(&mut self) {
        self.is_in_service |= self.is_ready && self.may_request;
        (self.is_ready, self.is_withdrawn) = (false, false);
    }
}
