# Writes an hour of made-up traffic, a line for each transfer: client, bytes.
#
# Every hour has the same 200,000 clients and a few regulars that send far more. In hour 2, three ordinary clients
# change their habits. None of the three comes near the top ten in either hour.

# Park and Miller's generator gives the same numbers in every awk.
function random() {
    state = state * 16807 % 2147483647
    return state / 2147483647
}

function client(number) {
    number = number * 40503 % 16777216
    return sprintf("10.%d.%d.%d", number / 65536, number / 256 % 256, number % 256)
}

BEGIN {
    state = 20240 + hour
    clients = 200000
    for (number = 1; number <= clients; number++) {
        printf "%s %d\n", client(number), 1000 + number * 7919 % 9000 + 20 * random()
        if (number % 2 == 0) {
            regular = int(exp(log(200) * (number / 2 * 0.6180339887 % 1)))
            printf "%s %d\n", client(regular), 50000 + 20 * random()
        }
    }
    printf "%s %d\n", client(5001), hour == 1 ? 1000 : 91000
    printf "%s %d\n", client(77002), hour == 1 ? 64000 : 1000
    printf "%s %d\n", client(150003), hour == 1 ? 1000 : 43000
}
