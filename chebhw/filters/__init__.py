"""From a request to ideal taps, and the goal that their response is judged by."""
