"""What an engineer needs beside a network: no needless work, its projects, and what holds it back."""
