//! A device's ready flag, and the interrupt request that goes with it.

#[derive(Clone, Copy, Default)]
pub struct Readiness {
    pub is_ready: bool,
    pub may_request: bool,
    /// True from the clearing of a request to the end of its service. The device does not become ready meanwhile.
    pub is_in_service: bool,
    /// Whether the request has been withdrawn, which FRISCjs does to an unmaskable one as it serves it.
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

    /// Clears the ready flag. A program that polls has no request to serve, so it need not end a service afterwards.
    pub fn clear(&mut self) {
        self.is_in_service |= self.is_ready && self.may_request;
        (self.is_ready, self.is_withdrawn) = (false, false);
    }
}
