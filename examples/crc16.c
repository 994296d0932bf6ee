/* The CRC-16/CCITT-FALSE of "123456789", with multiplication for shifts. Returns 10673, which is 0x29B1. */
int crc16(const char message[]) {
    int crc = 0xFFFF, i, bit;
    for (i = 0; message[i] != '\0'; i++) {
        crc = crc ^ message[i] * 256;
        for (bit = 0; bit < 8; bit++) {
            if (crc & 0x8000) crc = (crc * 2 ^ 0x1021) & 0xFFFF;
            else crc = crc * 2;
        }
    }
    return crc;
}

int main(void) {
    return crc16("123456789");
}
